"""Which columns of a table of walls are parameters, and which are safe as labels."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from ..inputs.number_text import unit_of_defined
from ..models.catalogue import MODELS
from ..models.lookup import names_taken, parameter_for_models, past_last_layer, with_canonical_names
from ..models.model import Model
from ..schema.quantities import OUTPUTS, PARAMETERS, TABLES, Parameter
from ..schema.reserved import ALL_PARAMETERS, NEVER_LABELS
from ..schema.spelling import normalised_name
from ..util.messages import InputError
from .account import record
from .cells import quoted
from .column_units import ColumnContent, settle_unit, units_in_cells
from .doubtful_columns import ANY_PARAMETER, Subject, resembled_parameter, subject_of
from .header import TableKind
from .named_columns import caution_of_faces, question_of_model
from .qualifiers import Effect, has_qualifier_in_brackets, qualified
from .roles import RoleFinder, Roles, also_in_column
from .slips import surely_means
from .sources import LABEL
from .table import InputTable
from .titles import is_laboratory, is_other_by_case, parameter_in, split_title, symbol_in
from .unread_columns import how_to_map
from .wall_questions import question_about

# An empty cell, a number from 0 to 1, or a fraction such as 2/3.
_RATIO_OR_EMPTY = re.compile(r"|0?[.,]\d+|[01]([.,]0*)?|\d/\d")
# Laboratory symbols that also stand for a load, a water level, an acceleration or a batter.
_ALSO_ACTIONS = ("LL", "ll", "WL", "wl", "W", "av", "a_v", "Av", "k", "K", "g", "ψ", "psi")
_LIMITS = frozenset(("pl", "pi", "wp", "ip"))
_USUAL = ("H", "phi", "gamma", "c", "q", "delta", "slope", "batter", "kh", "kv", "water_depth")
# Titles of labels, and the parameters that some mean by them.
_NAMESAKES = {"b": "b", "δ": "delta", "kx": "kh", "ky": "kv", "kz": "kv"}


def wall_table_kind(
    taken: Collection[str], defined: Collection[str], in_study: Collection[str]
) -> TableKind:
    """How to find the header of a table that may give the ``taken`` and ``defined`` names."""
    usable = NEVER_LABELS.union(taken)

    def knows(title: str) -> bool:
        return parameter_in(title).name in usable or bool(defined_in(title, defined))

    def suspects(title: str) -> bool:
        if len(title) >= 30:
            return False
        return bool(subject_of(title) or resembled_parameter(title, taken, is_numeric=True))

    return TableKind("cases", knows, suspects, in_study)


def own_parameters(models: Sequence[Model]) -> list[str]:
    """The parameters that only users' own models declare. A title gives one by its name alone."""
    return [name for model in models for name in sorted(model.own_parameters)]


class WallRoles(RoleFinder):
    """A role is a parameter or a defined name. A title alone can give the ``taken`` parameters."""

    def __init__(
        self,
        table: InputTable,
        models: Sequence[Model],
        taken: Sequence[str],
        defined: Mapping[str, Parameter],
        in_study: Collection[str],
    ) -> None:
        super().__init__(table)
        self.models = models
        self.system = models[0].system
        self.taken = taken
        self.defined = defined
        self.own = own_parameters(models)
        self.in_study = in_study

    def assign(self) -> Roles:
        """The roles. If no title is known, the error shows how to map them all."""
        try:
            return super().assign()
        except InputError as error:
            if self.claims or self.table.mapped or self.doubtful.has_offers():
                raise
            raise InputError(f"{error}\n{self.no_parameter_error()}") from None

    def no_parameter_error(self) -> InputError:
        """The error for a table in which we know no title."""
        table = self.table
        message = f"{table.name} has no column that is a parameter."
        columns = [i for i in range(len(table.header)) if i not in table.mapped]
        numeric = [i for i in columns if table.is_numeric(i)]
        if numeric:
            names = [x for x in self.taken if x in _USUAL]
            message += f" Ours include {', '.join(names)}. {how_to_map(table, numeric)}"
        return InputError(message)

    def precedence(self) -> list[int]:
        """The columns in the option ``columns``, then those titled by a symbol, then the rest."""
        header, mapped = self.table.header, self.table.mapped
        return sorted(range(len(header)), key=lambda i: (i not in mapped, not symbol_in(header[i])))

    def role_of(self, column: int) -> str | None:
        """The defined name or the parameter that a column gives."""
        table = self.table
        title = table.header[column]
        if name := defined_in(table.mapped.get(column, title), [*self.defined, *self.own]):
            return name
        if column in table.mapped:
            try:
                typed = split_title(table.mapped[column]).stem
                (name,) = with_canonical_names({typed: None}, self.models)
            except InputError as error:
                raise InputError(f"In columns, for {quoted(title)}: {error}") from None
            return name
        if self.is_exported(title):
            return None
        if parameter_in(title).unit and has_qualifier_in_brackets(title):
            return None
        name = symbol_in(title)
        if name in self.taken:
            return name
        if name in NEVER_LABELS and not is_laboratory(title):
            return name
        name = parameter_in(title).name
        if name not in self.taken:
            return None
        # Words alone, such as "traffic" under Surcharge, describe and do not measure.
        has_digits = any(re.search(r"^\W*\d", cell) for cell in table.text(column))
        return name if has_digits or table.is_numeric(column) else None

    def is_exported(self, title: str) -> bool:
        """Whether this is an output's column in a table that we wrote, now read back."""
        stem = split_title(title).stem
        is_output = any(stem in (name, *(f"{m}_{name}" for m in MODELS)) for name in OUTPUTS)
        for model in self.models:
            if any(stem in (name, f"{model.name}_{name}") for name in model.outputs):
                is_output = True
        has_status = any(x.rpartition("_")[2] == "status" for x in self.table.header)
        return has_status and (is_output or stem == "notes") and stem not in self.taken

    def choose(self, role: str, columns: Sequence[int]) -> int | None:
        """The first column, unless the table cannot give this parameter at all."""
        problem = self._obstacle(role)
        if not problem:
            return super().choose(role, columns)
        for column in columns:
            self.doubtful.ask(column, problem)
        return None

    def _obstacle(self, name: str) -> str:
        """Why a further column cannot give this parameter, or "" if it can."""
        if name not in self.defined:
            try:
                with_canonical_names({name: None}, self.models)
            except InputError as error:
                return str(error).partition(" Choose from")[0]
        if name in TABLES:
            return f"{name} cannot differ from wall to wall."
        if name in self.positions:
            return also_in_column(name, self.positions[name])
        for other in self.in_study:
            if self._conflict(name, other):
                return f"{other} is also given in the study. Give it in one place."
        return ""

    def _conflict(self, name: str, other: str) -> bool:
        """Whether these are the same, or one replaces the other, as delta_ratio does delta."""
        if name == other:
            return True
        if other not in names_taken(self.models):
            return False
        if self._replaces(other, name):
            return True
        return name not in self.defined and self._replaces(name, other)

    def _replaces(self, name: str, other: str) -> bool:
        """Whether a model takes this parameter in the place of the other."""
        declared = (model.parameters[name] for model in self.models if name in model.parameters)
        return any(parameter.instead_of == other for parameter in declared)

    def content_of(self, column: int, role: str) -> ColumnContent:
        """The column's parameter or defined name, and its unit."""
        if role in self.defined:
            return self._defined_content(column, self.defined[role])
        table = self.table
        if column not in table.mapped and (caution := caution_of_faces(role, self.models)):
            self.cautions[column] = caution
        parameter = parameter_for_models(role, self.models)
        if not parameter.is_number:
            return ColumnContent(parameter)
        title = table.header[column]
        unit = split_title(title).unit if role in self.own else parameter_in(title).unit
        content = settle_unit(table, column, parameter, unit, self.doubtful, self.system)
        if role == "delta" and not (content.unit or symbol_in(title) or column in table.mapped):
            self._check_wall_friction(column)
        return content

    def _check_wall_friction(self, column: int) -> None:
        """Doubt a column of wall friction, titled in words, whose values all look like ratios."""
        cells = self.table.text(column)
        if all(map(_RATIO_OR_EMPTY.fullmatch, cells)) and any(x.strip("0.,") for x in cells):
            problem = (
                "these are too small for degrees. Did you mean 'delta_ratio'? "
                "A coefficient, tan(delta), is neither."
            )
            self.doubtful.ask(column, problem)

    def _defined_content(self, column: int, quantity: Parameter) -> ColumnContent:
        """A defined name and its unit. One without units measures whatever its column does."""
        table = self.table
        unit = split_title(table.mapped.get(column, "")).unit
        title = table.header[column]
        # In gamma_G or a_g, the last letter is a subscript.
        if not (title == quantity.name and title.casefold().endswith("_g")):
            unit = unit or split_title(title).unit
        if quantity.units == "1":
            stated = unit or next(iter(units_in_cells(table, column)), "")
            if stated:
                units = unit_of_defined(quantity.name, stated, self.system)
                quantity = replace(quantity, units=units)
        return settle_unit(table, column, quantity, unit, self.doubtful, self.system)

    def check_unused(self, column: int) -> None:
        """Doubt a title that may be meant as a parameter: its default would be used unseen."""
        title = self.table.header[column]
        is_numeric = self.table.is_numeric(column)
        if not title and column > 0 and is_numeric:
            self.doubtful.ask(column, "this column of numbers has no title.")
        if not title or self.is_exported(title):
            return
        if question := question_of_model(title, self.models):
            self.doubtful.ask(column, question)
            return
        if is_other_by_case(title) or self._is_test_result(title):
            if is_numeric:
                self._check_namesake(column)
            return

        named = parameter_in(title).name
        if named and named in self.taken and has_qualifier_in_brackets(title) and is_numeric:
            self._suggest(column, named, subject_of(title))
            return
        if named not in ALL_PARAMETERS and named not in self.taken:
            named = None
        meant = None if named else resembled_parameter(title, self.taken, is_numeric)
        if meant and (problem := past_last_layer(split_title(title).stem, self.taken)):
            self.doubtful.ask(column, problem)
            return
        subject = subject_of(title) if is_numeric else None
        # A resemblance to a name of one letter counts for less than what the words say.
        if subject is not None and len(meant or "") <= 1:
            meant = named or subject.guess or None

        if is_numeric and not named:
            meant = next((name for name in _USUAL if surely_means(title, name)), meant)

        if meant is not None and meant in self.taken:
            self._suggest(column, meant, subject)
        elif meant == ANY_PARAMETER:
            problem = (
                "this is not a parameter. Did you mean a Greek letter, saved in the wrong encoding?"
            )
            self.doubtful.ask(column, problem)
        elif subject is not None:
            problem = f"this reads like {subject.name}, but is no parameter here."
            if meant:
                problem += f" As a label it has no effect. {_models_that_take(meant)}"
            self.doubtful.ask(column, problem)
        elif is_numeric and is_laboratory(title):
            self.doubtful.ask(column, "is this a test result, or does it act on the wall?")

    def _is_test_result(self, title: str) -> bool:
        """Whether this is a laboratory title. A bare LL may be a live load, unless PL is there."""
        if not is_laboratory(title):
            return False
        stem, unit = split_title(title)
        if unit or stem not in _ALSO_ACTIONS:
            return True
        others = (normalised_name(split_title(x).stem) for x in self.table.header)
        return not _LIMITS.isdisjoint(others)

    def _check_namesake(self, column: int) -> None:
        """Warn of a label whose symbol some use for a parameter that the study leaves open."""
        title = self.table.header[column]
        name = _NAMESAKES.get(title.replace("_", "").casefold(), "")
        if name in self.taken and not self._obstacle(name):
            self.cautions[column] = (
                f"it is a label, and is not read as {name}, the {PARAMETERS[name].long_name}. "
                f'In columns, map it to "{name}" to use it, or to "{LABEL}" to silence this.'
            )

    def _suggest(self, column: int, meant: str, subject: Subject | None) -> None:
        """Ask whether an unused column is meant as this parameter, and offer it if that is sure."""
        title = self.table.header[column]
        problem = question_about(title, meant, subject)
        if obstacle := self._obstacle(meant):
            self.doubtful.ask(column, f"{problem} But {obstacle}")
        elif self._is_sure(column, meant):
            self.doubtful.add(column, problem, guess=meant)
        else:
            self.doubtful.ask(column, problem)

    def _is_sure(self, column: int, meant: str) -> bool:
        """Whether nothing in a column's title, headings or unit leaves room for another reading."""
        title = self.table.header[column]
        if not surely_means(title, meant):
            return False
        # Without a unit, these are as often given as ratios.
        if meant in ("slope", "batter", "delta") and not split_title(title).unit:
            return False
        in_context = qualified(meant, title, self.table.headings.get(column, []))
        return in_context.name == meant and in_context.effect is Effect.NONE


def defined_in(title: str, defined: Collection[str]) -> str | None:
    """The defined name that a title gives. Only a name of one letter depends on its case."""
    for text in (title, split_title(title).stem):
        for name in defined:
            if text == name or (len(name) > 1 and normalised_name(text) == normalised_name(name)):
                return name
    return None


def _models_that_take(name: str) -> str:
    models = [model.name for model in MODELS.values() if name in model.parameters]
    return f"{name} is a parameter of {', '.join(models)} only."


def mention_label(table: InputTable, column: int, taken: Collection[str]) -> None:
    """Note that a label has no effect, if its title suggests that it would."""
    title = table.header[column]
    name = parameter_in(title).name
    place = f"{quoted(title)} in {table.name}"
    if name is not None and name not in taken and PARAMETERS[name].is_number:
        record(f"Note: {place} has no effect here. {_models_that_take(name)}")
    elif column in table.mapped:
        subject = subject_of(title)
        if subject and table.is_numeric(column):
            record(f"Note: {place} reads like {subject.name}, and has no effect.")
