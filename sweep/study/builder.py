"""Reading and checking what a user gave, in the order that the checks need."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ..inputs import shadowing
from ..inputs.unit_objects import warn_of_attributes, without_pint
from ..inputs.values import Values, as_array, check_axis_length, check_range
from ..models.lookup import name_for_models, names_taken, with_canonical_names
from ..models.shared.named import input_name, named_among, owners_of_values
from ..reader.dataframe import align_series
from ..reader.deflection import read_deflection
from ..schema.quantities import PARAMETERS, TABLES, Parameter
from ..schema.spelling import as_name_list, normalised_name, parameter_named
from ..util.arrays import Array, Arrays
from ..util.messages import InputError, log_note
from .assembly import assemble
from .broadcasting import broadcast, with_point_labels
from .cases import TableInputs, read_tables
from .checked_inputs import CheckedInputs
from .definitions import (
    formulas_in,
    names_in_distribution,
    quantity_of,
    read_definitions,
    table_with_key,
)
from .named_models import models_of_study
from .names import Names
from .overrides import check_defined_names
from .reasons import with_named_reasons
from .record import record_of
from .solving import SolveTable, read_solve
from .study import Definition, Study

if TYPE_CHECKING:
    from ..sampling.design import Design


class StudyBuilder:
    """Builds one study. Call `build_crossed` or `build_pointwise`, once.

    Those two methods list the steps. An *entry* is what the user wrote for a name: a value, a
    list, a range or a distribution. The steps turn entries into `Values`, which `assemble` ties to
    the models.
    """

    def __init__(
        self,
        model: object,
        units: object,
        parameters: Mapping[str, object],
        define: object,
        outputs: object,
    ) -> None:
        """Find the models, and read the parameters' names and the definitions."""
        # The models lose the newer names that the user's own names shadow, as those come to light.
        self._models = models_of_study(model, units)
        self._outputs = outputs
        # The parameters as they were given, under their canonical names.
        self._given = with_canonical_names(parameters, self._models)
        if isinstance(define, Mapping):
            check_defined_names(self._models, define)
            self._shadow_by_definitions([name for name in define if isinstance(name, str)])
        self._definitions, defined_entries = read_definitions(define, self._given, self._models)
        of_models = {*self._given, *owners_of_values(self._models)}
        # The user's own names: the definitions other than parameters that are formulas.
        self._own_names = [name for name in self._definitions if name not in of_models]
        entries = {
            name: entry
            for name, entry in self._given.items()
            if name not in self._definitions and name not in TABLES
        }
        entries |= defined_entries
        self._entries = {name: self._without_units(name, entry) for name, entry in entries.items()}
        self._values: dict[str, Values] = {}
        self._sizes: dict[str, int] = {}
        self._tables = TableInputs()
        self._solve: SolveTable | None = None
        self._design: Design | None = None
        self._sampling_record: Mapping[str, object] | None = None

    def build_crossed(
        self,
        cases: object,
        strata: object,
        solve: object,
        sampling: object,
        folder: Path,
        on_request: bool,
    ) -> Study:
        """The study over the walls, then each sequence as an axis, then the samples."""
        if solve is not None:
            self._read_solve(solve)
        self._read_profiles(folder)
        self._read_tables(cases, strata, folder)
        distributions = self._distributions()
        for name in self._entries:
            if name not in distributions:
                self._add_axis_or_value(name)
        if distributions or sampling is not None:
            self._read_sampling(sampling, distributions)
        inputs = self._checked_inputs()
        if self._design is not None:
            # Imported here, so that a study without samples starts sooner.
            from .named_numbers import with_names_checked

            inputs = with_names_checked(inputs, self._design)
        study = assemble(inputs, on_request)
        record = record_of(inputs, study, is_pointwise=False)
        study = replace(study, record=record, labels=self._tables.labels)
        return with_named_reasons(study, self._outputs)

    def build_pointwise(self, strata: object) -> Study:
        """The study over the shape that all the arrays broadcast to."""
        index = self._pair_series()
        self._read_profiles(Path())
        self._read_tables(None, strata, Path())
        index = self._take_newer_parameters_from(index)
        for name in self._entries:
            if table_with_key(self._entries[name], "distribution"):
                raise InputError(
                    f"{name} is a distribution, which only a sweep or a study can take."
                )
        arrays = {name: self._array(name) for name in self._entries}
        points = broadcast(self._entries, arrays, self._sizes)
        self._sizes = points.sizes
        self._values |= points.values
        self._shadow_by_labels([*points.sizes, *points.coordinates, *index])
        inputs = self._checked_inputs()
        study = assemble(inputs, on_request=False)
        study = with_point_labels(study, points, self._tables.labels, index)
        study = replace(study, record=record_of(inputs, study, is_pointwise=True))
        return with_named_reasons(study, self._outputs)

    def _checked_inputs(self) -> CheckedInputs:
        return CheckedInputs(
            models=self._models,
            outputs=self._outputs,
            given=self._given,
            entries=self._entries,
            definitions=self._definitions,
            own_names=self._own_names,
            values=self._values,
            sizes=self._sizes,
            tables=self._tables,
            solve=self._solve,
            design=self._design,
            sampling_record=self._sampling_record,
        )

    # Entries.

    def _quantity(self, name: str) -> Parameter:
        return quantity_of(name, self._definitions, self._models)

    def _without_units(self, name: str, entry: object) -> object:
        """The entry with pint's quantities converted. Warns of a unit that is only an attribute."""
        quantity = self._quantity(name)
        if not quantity.is_number:
            return entry
        entry = without_pint(quantity, entry)
        warn_of_attributes(quantity, entry, self._models[0].system)
        return entry

    def _array(self, name: str) -> Array:
        """The entry as an array. A parameter's range is checked later, for each model."""
        quantity = self._quantity(name)
        array = as_array(quantity, self._entries[name])
        if name in self._own_names and not np.isfinite(array).all():
            check_range(quantity, array, "a formula")
        return array

    def _add_axis_or_value(self, name: str) -> None:
        """Make a sequence an axis of its own name, and anything else a single value."""
        check_axis_length(name, self._entries[name])
        array = self._array(name)
        if array.ndim > 1:
            raise InputError(f"{name} has {array.ndim} dimensions, but an axis is a flat list.")
        if array.ndim == 1:
            self._values[name] = Values((name,), array)
            self._sizes[name] = len(array)
        else:
            self._values[name] = Values((), array)

    # [solve] and [sampling].

    def _read_solve(self, table: object) -> None:
        """Read [solve]. The solved name needs no value, and loses any single one that it has."""
        undefined = self._undefined_names()
        self._solve = read_solve(table, self._models, self._definitions, undefined)
        name = self._solve.question.parameter
        if name in undefined:
            self._shadow_by_definitions([name])
        if name in self._entries:
            entry = self._entries.pop(name)
            if isinstance(entry, Mapping) or np.asarray(entry).ndim:
                raise InputError(
                    f"{name} is solved for, so it cannot be an axis or a distribution."
                )
            log_note(f"Note: {name} is solved for, so its value {entry} is not used.")
            self._given.pop(name, None)
        self._definitions[name] = self._solve.definition

    def _distributions(self) -> dict[str, Mapping[str, object]]:
        """The entries that are distributions."""
        distributions = {}
        for name, entry in self._entries.items():
            if table := table_with_key(entry, "distribution"):
                distributions[name] = table
        return distributions

    def _read_sampling(
        self, sampling: object, distributions: Mapping[str, Mapping[str, object]]
    ) -> None:
        """Read [sampling] and the distributions, and add the axis of the samples."""
        # Imported here, so that a study without samples starts sooner.
        from .sampling import read_design

        quantities = [self._quantity(name) for name in distributions]
        design, checked, record = read_design(sampling, quantities, distributions, self._models)
        self._design = design
        self._sampling_record = record
        self._entries.update(checked)
        self._sizes["sample"] = design.size

    # Tables.

    def _read_profiles(self, folder: Path) -> None:
        """Read the inputs that run down the wall, and so are no axes of the study."""
        if "deflection" in self._given:
            profile = read_deflection(self._given["deflection"], folder, self._models[0].system)
            self._values["deflection"] = Values(("", "reading"), profile)
        if "depth_ratio" in self._given:
            entry = self._without_units("depth_ratio", self._given["depth_ratio"])
            depths = as_array(PARAMETERS["depth_ratio"], entry).ravel()
            check_range(PARAMETERS["depth_ratio"], depths, "a pressure profile")
            self._values["depth_ratio"] = Values(("depth_ratio",), depths)

    def _read_tables(self, cases: object, strata: object, folder: Path) -> None:
        """Read the walls and the layers. The walls may also give a name that a formula lacks."""
        definable = {name: Parameter(name, name) for name in self._undefined_names()}
        definable |= {name: self._quantity(name) for name in self._own_names}
        in_study = dict.fromkeys(formulas_in(self._definitions)) | self._given | self._entries
        if self._solve is not None:
            in_study[self._solve.question.parameter] = None
        self._tables = read_tables(
            cases, strata, self._models, definable, in_study, folder, self._names_asked_for()
        )
        self._shadow_by_definitions(self._tables.defined)
        self._shadow_by_labels(self._tables.labels)
        for name, quantity in self._tables.defined.items():
            definition = self._definitions.get(name, Definition(quantity))
            self._definitions[name] = replace(definition, quantity=quantity)
            if name not in self._own_names:
                self._own_names.append(name)
        self._values |= self._tables.values
        self._sizes |= self._tables.sizes

    # The index of pandas Series.

    def _pair_series(self) -> Arrays:
        """Pair Series by their index, and return its labels. An index can be a parameter too."""
        self._entries, index = align_series(self._entries)
        released = set(names_taken(self._models)) - shadowing.newer_parameters(self._models)
        labels = {}
        for title, column in index.items():
            name = name_for_models(title, self._models)
            if name is None or name not in released or name in TABLES:
                labels[title] = column
            elif name not in self._given:
                self._add_parameter(name, column)
        return labels

    def _take_newer_parameters_from(self, index: Arrays) -> Arrays:
        """Return the index without the columns that are read as newer parameters.

        Release 0.2.0 kept those as labels, so they are read only if it would have refused the call.
        """
        newer = shadowing.newer_parameters(self._models) - self._given.keys()
        was_refused = shadowing.lacked_a_parameter(self._models, [*self._given, *self._values])
        labels = {}
        for title, column in index.items():
            name = parameter_named(title)
            if name is None or name not in newer:
                labels[title] = column
            elif was_refused:
                self._add_parameter(name, column)
            else:
                advice = f"To use it, pass it as {name}."
                shadowing.warn_of_unused(f"The index '{title}'", name, advice)
                labels[title] = column
        return labels

    def _add_parameter(self, name: str, entry: object) -> None:
        self._given[name] = entry
        self._entries[name] = entry

    # Names.

    def _shadow_by_definitions(self, own_names: Collection[str]) -> None:
        """Hide the newer names that the user defines. A parameter that is given stays ours."""
        names = [x for x in own_names if shadowing.parameter_or_own_name(x) not in self._given]
        self._models = shadowing.shadowed_by_definitions(self._models, names)

    def _shadow_by_labels(self, labels: Collection[str]) -> None:
        """Hide the newer names that labels have, other than those that the study asks for."""
        asked = {normalised_name(name) for name in self._names_asked_for()}
        names = [x for x in labels if x not in self._given and normalised_name(x) not in asked]
        self._models = shadowing.shadowed_by_labels(self._models, names)

    def _names_read(self) -> list[str]:
        """The names in formulas and in distributions, as they were typed."""
        formulas = formulas_in(self._definitions).values()
        names = [name for formula in formulas for name in formula.places]
        for model in named_among(self._models):
            names += [input_name(model, x) for x in model.entries if x in model.linked]
        for entry in self._entries.values():
            names += [name for _, name in names_in_distribution(entry)]
        return names

    def _names_asked_for(self) -> list[str]:
        """The names that outputs, formulas, distributions and [solve] use."""
        names = [str(name) for name in as_name_list(self._outputs) or ()]
        names += self._names_read()
        if self._solve is not None:
            names += [self._solve.question.parameter, self._solve.question.output]
        return names

    def _undefined_names(self) -> list[str]:
        """The names read that a table or [solve] may give: neither given, nor reserved."""
        names = Names(shadowing.as_released(self._models, self._given), self._definitions)
        return [name for name in self._names_read() if not names.find(name)]
