"""Which columns of a borehole table give its layers' depths and properties."""

import re
from collections.abc import Collection, Sequence

from ..schema.quantities import PARAMETERS, Parameter
from ..schema.reserved import STRATA_PROPERTIES
from ..schema.spelling import match_name
from ..schema.units import in_system
from ..util.messages import InputError
from .column_units import ColumnContent, settle_unit
from .doubtful_columns import ANY_PARAMETER, resembled_parameter, subject_of
from .header import TableKind
from .roles import RoleFinder
from .sources import LABEL
from .table import InputTable
from .titles import Meaning, parameter_in, plain_words, split_title

# A table needs one of these roles.
DEPTH_ROLES = frozenset({"thickness", "top", "bottom"})
_LAYER = "(layer|stratum|strata|geol|soil)"
# By role: the titles of the columns that say where a layer is.
_PLACES = {
    "thickness": rf"({_LAYER} )?(thickness|thick|thk)( of {_LAYER})?|t|(土?层|分层)?厚度?( [ht])?",
    "top": rf"({_LAYER} )?(depth |z )?(to |of )?(top|from|start)( of {_LAYER})?( depth)?"
    "|层?顶面?(埋深|深度?)",
    "bottom": rf"({_LAYER} )?(depth |z )?((to |of )?(bottom|bot|base|end)|to)"
    rf"( of {_LAYER})?( depth)?|层?底面?(埋深|深度?)",
    "borehole": r"(bore ?hole|bore|hole|bh|boring|loca|location|site|profile|section|log"
    r"|cpt|case|wall)( (id|code|no|nr|number|name|ref))?|钻孔(编号|号|名称)?|孔号|勘探点(编号)?",
}
_LEVEL = re.compile(r"elev|level|\b(rl|od|aod)\b|标高|高程")
# Logs give depths as "m bgl": below ground level.
_BELOW_GROUND = re.compile(r"(?i) ?b\.?g\.?[ls]\.?$")


def borehole_table_kind(properties: Collection[str], in_study: Collection[str]) -> TableKind:
    """How to find the header of a table that may give these properties."""
    roles = _roles(properties)
    return TableKind(
        "strata",
        knows=lambda title: _meaning(title, properties).name not in (None, "borehole"),
        suspects=lambda title: bool(resembled_parameter(title, roles, is_numeric=True)),
        in_study=in_study,
        names_groups=lambda title: _meaning(title, properties).name == "borehole",
    )


def _roles(properties: Collection[str]) -> tuple[str, ...]:
    return (*_PLACES, *properties, "water_depth")


def _meaning(title: str, properties: Collection[str]) -> Meaning:
    """The role that a title names, and its unit."""
    meaning = parameter_in(title)
    if meaning.name in _roles(properties):
        return meaning
    stem, unit = split_title(title)
    words = plain_words(stem)
    for role, pattern in _PLACES.items():
        if re.fullmatch(pattern, words):
            return Meaning(role, unit)
    return Meaning(None, unit)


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
    ) -> None:
        super().__init__(table)
        self.system = system
        self.in_study = in_study
        self.properties = properties
        self.by_title = by_title

    def role_of(self, column: int) -> str | None:
        """The role that the option ``columns`` or else the title gives a column."""
        if column not in self.table.mapped:
            return _meaning(self.table.header[column], self.by_title).name
        typed = split_title(self.table.mapped[column]).stem
        name = _meaning(typed, self.properties).name or typed
        role = match_name("name in columns:", name, (*_roles(self.properties), LABEL))
        return None if role == LABEL else role

    def choose(self, role: str, columns: Sequence[int]) -> int | None:
        """The first column, or for the boreholes' names the one that tells the most apart."""
        table = self.table
        if role == "water_depth" and role in self.in_study:
            return None
        if sum(column in table.mapped for column in columns) > 1:
            raise InputError(f"columns gives {role} to two columns of {table.name}.")
        if role == "borehole":
            return max(columns, key=lambda column: len({*table.text(column)} - {""}))
        return super().choose(role, columns)

    def content_of(self, column: int, role: str) -> ColumnContent | None:
        """A property, or a length, and its unit."""
        if role == "borehole":
            return None
        properties = self.properties if column in self.table.mapped else self.by_title
        unit = _BELOW_GROUND.sub("", _meaning(self.table.header[column], properties).unit)
        quantity = in_system(self.system, PARAMETERS.get(role, Parameter(role, "", "m")))
        return settle_unit(self.table, column, quantity, unit, self.doubtful, self.system)

    def check_unused(self, column: int) -> None:
        """Doubt a column only if it may give what is missing: a log holds much that we ignore."""
        if not self.table.is_numeric(column):
            return
        title = self.table.header[column]
        words = plain_words(split_title(title).stem)
        given = {*self.positions, *self.in_study}
        lacks_depths = not given & DEPTH_ROLES
        subject = subject_of(title)
        reads_like = subject.guess if subject and subject.guess not in given else None
        if re.search(r"undrained|shear strength|抗剪强度", words):
            meant: str | None = "c"
        else:
            meant = resembled_parameter(title, STRATA_PROPERTIES, is_numeric=True)

        guess = LABEL
        if not title and column > 0:
            problem = "this column of numbers has no title."
        elif reads_like == "water_depth":
            problem = "this reads like water. Did you mean 'water_depth', the depth below the top?"
            guess = "water_depth"
        elif subject and reads_like in ("q", "kh") and len(words) > 2:
            problem = (
                f"this reads like {subject.name}, which is no property of a layer. "
                f"Give {reads_like} in the study."
            )
        elif lacks_depths and _LEVEL.search(words):
            problem = "these are levels. Give depths below the top, or thicknesses."
        elif lacks_depths and re.fullmatch("depth|z|h|深度|埋深", words):
            problem = "is this each layer's 'top', its 'bottom' or its 'thickness'?"
            guess = "thickness" if words == "h" else "bottom"
        elif meant == ANY_PARAMETER:
            problem = (
                "this is no property of a layer. "
                "Did you mean a Greek letter, saved in the wrong encoding?"
            )
        elif meant and meant not in given:
            problem = f"this is no property of a layer. Did you mean '{meant}'?"
            guess = meant
        else:
            return
        self.doubtful.add(column, problem, guess)
