"""Which columns of a borehole table give its layers' depths and properties."""

import re
from collections.abc import Collection, Sequence

from ..schema.quantities import GIVEN_COEFFICIENTS, PARAMETERS
from ..schema.reserved import STRATA_PROPERTIES
from ..schema.spelling import match_name
from ..schema.units import conversion_factor, in_system
from ..util.messages import InputError
from .borehole_names import BOREHOLE, may_name_boreholes
from .cells import quoted
from .column_units import ColumnContent, settle_unit
from .doubtful_columns import ANY_PARAMETER, resembled_parameter, subject_of
from .header import TableKind
from .layer_ranges import holds_ranges
from .levels import (
    WATER_LEVEL,
    how_to_give_top_level,
    is_water_level,
    length_named,
    says_depth,
    says_elevation,
    says_level,
    without_reference,
    words_beside_level,
)
from .roles import RoleFinder
from .sources import LABEL
from .table import InputTable, matching_titles
from .titles import Meaning, is_laboratory, parameter_in, plain_words, split_title

# One column that gives both ends of a layer, as in 0-3.
RANGE = "range"
# A table needs one of these roles.
DEPTH_ROLES = frozenset({"thickness", "top", "bottom", RANGE})
# The roles of depths, by the names of the same places as elevations.
ELEVATIONS = {"top_elevation": "top", "bottom_elevation": "bottom", "elevation": RANGE}
_LAYER = "(layer|stratum|strata|geol|soil)"
# By role: the titles of the columns that say where a layer is.
_PLACES = {
    "thickness": rf"({_LAYER} )?(thickness|thick|thk)( of {_LAYER})?|t|(土?层|分层)?厚度?( [ht])?",
    "top": rf"({_LAYER} )?(depth |z )?(to |of )?(top|from|start)( of {_LAYER})?( depth)?"
    "|层?顶面?(埋深|深度?)",
    "bottom": rf"({_LAYER} )?(depth |z )?((to |of )?(bottom|bot|base|end)|to)"
    rf"( of {_LAYER})?( depth)?|层?底面?(埋深|深度?)",
    RANGE: rf"({_LAYER} )?(depths?|z|(depth )?(range|interval|from to|top (to )?(bottom|base)))"
    rf"( of {_LAYER})?( (bg[ls]|below (gl|ground( level| surface)?)))?|(深度|埋深)(范围)?",
}
# The same for elevations, once the word for a level is taken from the title.
_LEVEL_PLACES = {
    "top_elevation": rf"{_PLACES['top']}|upper|层?顶[面板]?",
    "bottom_elevation": rf"{_PLACES['bottom']}|lower|层?底[面板]?",
    "elevation": rf"({_LAYER})?|{_PLACES[RANGE]}",
}
_SPEED = re.compile(r".*\b[cm]?m/(s|d|day)|ft/(s|d|day)")
_UNDRAINED = re.compile(r"undrained|shear strength|^[cs] ?u( k| d)?$|抗剪强度")


def borehole_table_kind(
    properties: Collection[str], in_study: Collection[str], borehole: str | None
) -> TableKind:
    """How to find the header of a table that may give these properties.

    ``borehole`` is the title that the key of that name gives.
    """
    roles = (*_PLACES, *properties, "water_depth")
    known = {*roles, *ELEVATIONS} - {RANGE, "elevation"}

    def names_groups(title: str) -> bool:
        return may_name_boreholes(title) or bool(matching_titles(borehole or "", [title]))

    return TableKind(
        "strata",
        knows=lambda title: meaning_in_log(title, properties).name in known,
        suspects=lambda title: bool(resembled_parameter(title, roles, is_numeric=True)),
        in_study=in_study,
        names_groups=names_groups,
    )


def meaning_in_log(title: str, properties: Collection[str] = ()) -> Meaning:
    """The property, the place or the water that a title names, and its unit."""
    meaning = parameter_in(title)
    stem, unit = split_title(title)
    if is_water_level(title) or (meaning.name == "water_depth" and says_level(title)):
        return Meaning(WATER_LEVEL, without_reference(unit))
    if meaning.name in (*properties, "water_depth"):
        return Meaning(meaning.name, without_reference(meaning.unit))
    places = _LEVEL_PLACES if says_level(title) else _PLACES
    words = words_beside_level(title) if says_level(title) else plain_words(stem)
    for role, pattern in places.items():
        if re.fullmatch(pattern, words):
            return Meaning(role, without_reference(unit))
    return Meaning(None, without_reference(unit))


class BoreholeRoles(RoleFinder):
    """A role is a layer's place, one of its properties, or the depth of the water table.

    The option ``columns`` can give any of the properties, and a title alone those ``by_title``.
    """

    def __init__(
        self,
        table: InputTable,
        system: str,
        in_study: Collection[str],
        properties: Collection[str],
        by_title: Collection[str],
        has_top_level: bool,
    ) -> None:
        """Name every column first, because one column's role depends on what the others hold."""
        super().__init__(table)
        self.system = system
        self.in_study = in_study
        self.properties = properties
        self.by_title = by_title
        self.has_top_level = has_top_level
        # By column: what it holds, whether or not it is read.
        self.names = [self._name_of(column) for column in range(len(table.header))]
        self.reads_levels = has_top_level and any(
            name in ELEVATIONS and (name != "elevation" or holds_ranges(table, column))
            for column, name in enumerate(self.names)
        )

    def _name_of(self, column: int) -> str | None:
        """What the option ``columns`` or else the title says that a column holds."""
        title = self.table.header[column]
        if column not in self.table.mapped:
            return meaning_in_log(title, self.by_title).name
        typed = self.table.mapped[column]
        if may_name_boreholes(typed):
            return BOREHOLE
        name = meaning_in_log(typed, self.properties).name or split_title(typed).stem
        choices = (*_PLACES, *ELEVATIONS, BOREHOLE, *self.properties, "water_depth", WATER_LEVEL)
        name = match_name("name in columns:", name, (*choices, LABEL))
        if self.has_top_level and says_level(title):
            return next((x for x, role in ELEVATIONS.items() if role == name), name)
        return name

    def role_of(self, column: int) -> str | None:
        """The role of a column. With ``top_level``, elevations take the place of depths."""
        name = self.names[column]
        is_mapped = column in self.table.mapped
        if name in (None, LABEL, BOREHOLE):
            return None
        if name in (*ELEVATIONS, WATER_LEVEL) and not self.has_top_level:
            if is_mapped:
                raise self._levels_error(column)
            return None
        if name == WATER_LEVEL:
            return None if "water_depth" in self.names and not is_mapped else "water_depth"
        if name in ELEVATIONS.values() and self.reads_levels and not is_mapped:
            return None
        role = ELEVATIONS.get(name or "", name)
        if role == RANGE and not self._serves_as_range(column):
            if is_mapped:
                self.doubtful.ask(column, self._which_end(column))
            return None
        return role

    def _levels_error(self, column: int) -> InputError:
        """The error for elevations that are needed, without the key ``top_level``."""
        return self.table.error_at(column, f"these are levels. {how_to_give_top_level(self.table)}")

    def _serves_as_range(self, column: int) -> bool:
        """Whether a column holds ranges, and no other column says where the layers are."""
        if not holds_ranges(self.table, column):
            return False
        if column in self.table.mapped or self.names[column] == "elevation":
            return True
        return {"thickness", "top", "bottom"}.isdisjoint(self.names)

    def _which_end(self, column: int) -> str:
        """The question for a column of depths or elevations that does not say of what."""
        if self.names[column] == "elevation":
            return "is this each layer's 'top_elevation' or its 'bottom_elevation'?"
        return "is this each layer's 'top', its 'bottom' or its 'thickness'?"

    def choose(self, role: str, columns: Sequence[int]) -> int | None:
        """The first column. The study's own water_depth overrides the table's."""
        table = self.table
        if role == "water_depth" and role in self.in_study:
            return None
        if sum(column in table.mapped for column in columns) > 1:
            raise InputError(f"columns gives {role} to two columns of {table.name}.")
        if role == RANGE and not self.claims.keys().isdisjoint({"top", "bottom"}):
            problem = "a range gives a layer's top and bottom, and so does another column."
            self.doubtful.ask(columns[0], problem)
        return super().choose(role, columns)

    def content_of(self, column: int, role: str) -> ColumnContent | None:
        """A property, or a length, and its unit."""
        title = self.table.header[column]
        properties = self.properties if column in self.table.mapped else self.by_title
        unit = meaning_in_log(title, properties).unit
        name = self.names[column] or role
        if name in PARAMETERS:
            quantity = in_system(self.system, PARAMETERS[name])
        else:
            quantity = length_named("top and bottom" if role == RANGE else name, self.system)
        return settle_unit(self.table, column, quantity, unit, self.doubtful, self.system)

    def check_unused(self, column: int) -> None:
        """Doubt a column only if it may give what is missing: a log holds much that we ignore."""
        given = {*self.positions, *self.in_study}
        title = self.table.header[column]
        if not given & DEPTH_ROLES and (question := self._question_of_place(column)):
            self.doubtful.ask(column, question)
        elif not self.table.is_numeric(column):
            return
        elif not title and column > 0:
            self.doubtful.ask(column, "this column of numbers has no title.")
        elif "water_depth" not in given and self._reads_like_water(column):
            self._ask_about_water(column)
        elif self.names[column] in (*ELEVATIONS, *DEPTH_ROLES):
            return
        elif "c" not in given and self._may_be_uniformity(column):
            self._check_uniformity(column)
        elif question := self._question_of_property(title, given):
            self.doubtful.ask(column, question)

    def _question_of_place(self, column: int) -> str:
        """What to ask about a column that may say where the layers are, if it is one."""
        table = self.table
        title = table.header[column]
        has_ranges = holds_ranges(table, column)
        if not (has_ranges or table.is_numeric(column)) or self._reads_like_water(column):
            return ""
        if says_level(title) and not self.has_top_level:
            raise self._levels_error(column)
        if says_level(title):
            return "these are levels. Are they the layers' 'top_elevation' or 'bottom_elevation'?"
        if has_ranges and not is_laboratory(title):
            return f"is this each layer's '{RANGE}' of depths, or of 'elevation'?"
        is_bare = self.names[column] == RANGE or plain_words(split_title(title).stem) == "h"
        return self._which_end(column) if is_bare else ""

    def _reads_like_water(self, column: int) -> bool:
        """Whether a column may give the water table. wL (%) is the liquid limit."""
        stem, unit = split_title(self.table.header[column])
        has_limits = any(x.replace("_", "").lower() in ("wp", "ip") for x in self.table.header)
        if unit == "%" or (not unit and is_laboratory(stem) and (has_limits or stem[0] == "w")):
            return False
        subject = subject_of(self.table.header[column])
        is_water = subject is not None and subject.guess == "water_depth"
        return is_water or self.names[column] == WATER_LEVEL

    def _ask_about_water(self, column: int) -> None:
        """Ask whether a column of water holds depths or levels, unless its title says."""
        title = self.table.header[column]
        unit = split_title(title).unit
        is_length = conversion_factor(without_reference(unit) or "m", "m") is not None
        needs = "" if self.has_top_level else f" {how_to_give_top_level(self.table)}"
        if says_elevation(title) and self.names[column] == WATER_LEVEL:
            self.doubtful.ask(column, f"this reads like water, as a level.{needs}")
        elif is_length and says_depth(f"x ({unit})") and is_water_level(split_title(title).stem):
            problem = "this reads like water. Did you mean 'water_depth', the depth below the top?"
            self.doubtful.add(column, problem, "water_depth")
        else:
            self.doubtful.ask(
                column,
                "this reads like water. Is it 'water_depth', the depth below the top of the wall, "
                f"or '{WATER_LEVEL}', an elevation, which needs top_level?",
            )

    def _question_of_property(self, title: str, given: Collection[str]) -> str:
        """What to ask about a column that may be meant as a property or a load, if it is one."""
        words = plain_words(split_title(title).stem)
        if _UNDRAINED.search(words):
            return "" if "c" in given else self._question_of_strength()
        # kh and kv are permeabilities if they are speeds.
        if is_laboratory(title) or words == "ρ" or _SPEED.fullmatch(split_title(title).unit):
            return ""
        subject = subject_of(title)
        if subject and subject.guess in {"q", "kh"}.difference(given) and len(words) > 2:
            return (
                f"this reads like {subject.name}, which is no property of a layer. "
                f"Give {subject.guess} in the study."
            )
        meant = resembled_parameter(title, STRATA_PROPERTIES, is_numeric=True)
        named = parameter_in(title).name
        if meant == ANY_PARAMETER:
            return (
                "this is no property of a layer. "
                "Did you mean a Greek letter, saved in the wrong encoding?"
            )
        # Release 0.2.0 took Ka for a slip for K0. Its refusal is what lets that title be read.
        if not meant or meant in given or named in self.by_title:
            return ""
        if named in GIVEN_COEFFICIENTS:
            return f"only the model layered takes a given {named}."
        return f"this is no property of a layer. Did you mean '{meant}'?"

    def _may_be_uniformity(self, column: int) -> bool:
        """Whether this is a bare Cu that is as small as a coefficient of uniformity usually is."""
        stem, unit = split_title(self.table.header[column])
        if stem.replace("_", "") != "Cu" or unit not in ("", "-"):
            return False
        is_small = (re.fullmatch(r"-?|1?\d([.,]\d+)?", cell) for cell in self.table.text(column))
        return self._has_sieving() or all(is_small)

    def _has_sieving(self) -> bool:
        stems = {split_title(title).stem.lower() for title in self.table.header}
        return not stems.isdisjoint({"cc", "cz", "d10", "d30", "d50", "d60"})

    def _check_uniformity(self, column: int) -> None:
        """Warn of such a Cu, unless other results of sieving stand beside it."""
        if not self._has_sieving():
            self.cautions[column] = (
                "it is taken as the coefficient of uniformity, and not used. If it is an undrained "
                'strength, map it to "c" in columns, with phi = 0. If not, map it to "label".'
            )

    def _question_of_strength(self) -> str:
        """The question for an undrained strength, which is c only where phi is 0."""
        beside = ""
        if "phi" in self.positions:
            beside = (
                f", and must not be added to {quoted(self.table.header[self.positions['phi']])}"
            )
        return (
            f"this is an undrained strength{beside}. For a drained analysis, it is a 'label'. "
            "Did you mean 'c', for an undrained one? Then phi must be 0 in those layers."
        )
