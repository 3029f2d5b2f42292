"""The typed sections of a study file: [[chart]], [[table]], [storage] and the others."""

import datetime
import re
from collections.abc import Mapping
from typing import Annotated, Any, Literal, TypeVar

import numpy as np
from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from ..util.messages import InputError
from .spelling import match_name


def _as_list(value: object) -> object:
    """One name as a list of one."""
    return [value] if isinstance(value, str) else value


def _built_in(value: object) -> object:
    """NumPy's numbers and arrays, and other sequences, as the types that a study file has."""
    if hasattr(value, "__array__"):
        return np.asarray(value).tolist()
    if isinstance(value, Mapping):
        return {key: _built_in(item) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [_built_in(item) for item in value]
    return value


def _whole(value: object) -> object:
    """A whole number that was written as a float, such as 1e6, as an int."""
    if isinstance(value, float) and value.is_integer():
        return int(value)
    return value


def _lowered(value: object) -> object:
    """A word, or a list of words, in small letters."""
    if isinstance(value, list):
        return [_lowered(item) for item in value]
    return value.strip().lower() if isinstance(value, str) else value


def file_stem(name: str) -> str:
    """A user's name for a chart or table, as a file name that stays in its folder."""
    stem = re.sub(r'[<>:"/\\|?*\x00-\x1f]', "_", name).strip(". ")
    # Windows takes these for devices, whatever follows a dot.
    stem = re.sub(
        r"(?i)^(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[0-9¹²³])(?= *(\.|$))", r"\1_", stem
    )
    return stem.encode()[:200].decode(errors="ignore") or "_"


def _not_empty(items: list[str]) -> list[str]:
    if not items:
        raise ValueError("the list is empty")
    return items


_WORD = BeforeValidator(_lowered)
_ONE_OR_MORE_WORDS = (_WORD, BeforeValidator(_as_list), AfterValidator(_not_empty))
Names = Annotated[list[str], BeforeValidator(_as_list)]
Number = Annotated[float, Field(allow_inf_nan=False)]
Paper = Annotated[Literal["a4", "letter"], _WORD]
# The user's own fields, such as Project or Date. TOML reads a bare date or number as one.
Header = dict[str, str | int | float | datetime.date]


class Spec(BaseModel):
    """A section of a study file. An unknown key, or a value of another type, is refused."""

    model_config = ConfigDict(extra="forbid", frozen=True, strict=True)


class Product(Spec):
    """What charts and tables have in common."""

    name: str = ""
    title: str | None = None
    select: dict[str, Any] = {}
    envelope: Names = []
    note: str = ""


class ChartSpec(Product):
    """One [[chart]], or the keywords of `chart`."""

    kind: Annotated[
        Literal[
            "line", "contour", "band", "histogram", "indices", "morris", "convergence", "section"
        ],
        _WORD,
    ] = "line"
    x: str | None = None
    y: Names = []
    value: Names = []
    hue: str | None = None
    style: str | None = None
    row: str | None = None
    column: str | None = None
    groups: dict[str, list[list[Any]]] = {}
    book: bool = False
    log: Annotated[list[Literal["x", "y"]], _WORD, BeforeValidator(_as_list)] = []
    levels: list[Number] = []
    xlim: list[Any] = []
    ylim: list[Any] = []
    wrap: Annotated[int, Field(ge=1)] | None = None
    page: Paper | None = None
    # The width and the height, in millimetres.
    size: Annotated[list[Annotated[Number, Field(gt=0)]], Field(min_length=2, max_length=2)] = []
    share: Annotated[Literal["x", "y", "both"] | None, _WORD] = None
    xlabel: str | None = None
    ylabel: str | None = None
    # Named levels. A number may be text with a unit.
    lines: dict[str, Number | str] = {}
    notes: bool = True
    formats: Annotated[list[Literal["png", "pdf", "svg", "html"]], *_ONE_OR_MORE_WORDS] = [
        "png",
        "pdf",
    ]

    @property
    def suffixes(self) -> list[str]:
        """The endings of its files. Unless told otherwise, a book is only a PDF."""
        if self.book and "formats" not in self.model_fields_set:
            return ["pdf"]
        return list(dict.fromkeys(self.formats))


class TableSpec(Product):
    """One [[table]], or the keywords of `table`."""

    value: Names = []
    rows: Names = []
    columns: Names = []
    digits: Annotated[int, Field(ge=0, le=17)] | None = None
    headings: Annotated[Literal["names", "symbols"] | None, _WORD] = None
    page: Paper | None = None
    label: str | None = None
    formats: Annotated[list[Literal["csv", "xlsx", "md", "tex", "pdf"]], *_ONE_OR_MORE_WORDS] = [
        "csv"
    ]

    @property
    def suffixes(self) -> list[str]:
        """The endings of its files."""
        return list(dict.fromkeys(self.formats))


class ReportSpec(Spec):
    """[report]: a study's charts and tables, bound into one PDF."""

    name: str = "report"
    page: Paper = "a4"
    header: Header = {}
    order: Names = []


class SheetSpec(Spec):
    """One [[sheet]], or the keywords of `sheet`."""

    name: str = ""
    title: str | None = None
    select: dict[str, Any] = {}
    header: Header = {}
    page: Paper = "a4"


class StorageSpec(Spec):
    """[storage]: how the result is kept."""

    dtype: Annotated[Literal["float64", "float32"], _WORD] = "float64"
    compression: bool = False
    format: Annotated[Literal["netcdf", "zarr"], _WORD] = "netcdf"


class ClusterSpec(Spec):
    """[cluster]: the jobs to ask a batch queue for."""

    kind: Annotated[Literal["slurm", "pbs", "sge", "lsf"], _WORD]
    jobs: Annotated[int, Field(ge=1)] = 1
    cores: Annotated[int, Field(ge=1)] = 1
    memory: str | None = None
    walltime: str = "01:00:00"
    queue: str | None = None
    account: str | None = None
    host: str | None = None
    interface: str | None = None
    prologue: Names = []
    security: bool | None = None
    options: dict[str, Any] = {}


def _sizes(value: object) -> object:
    """A whole number from 2 up, or a list of them. Other values are refused."""
    numbers = value if isinstance(value, list) else [value]
    if not numbers:
        raise ValueError("the list is empty")
    for number in map(_whole, numbers):
        # By its exact type, because a bool is an int too.
        if type(number) is not int:
            raise ValueError("Input should be a valid integer, or a list of them")
        if number < 2:
            raise ValueError("Input should be greater than or equal to 2")
    return [_whole(x) for x in value] if isinstance(value, list) else _whole(value)


class SamplingSpec(Spec):
    """[sampling]: how the distributions are sampled."""

    method: Annotated[str, _WORD]
    n: Annotated[int | list[int], BeforeValidator(_sizes)]
    seed: Annotated[int, Field(ge=0)] = 0
    quantiles: Annotated[list[Annotated[float, Field(gt=0, lt=1)]], Field(min_length=1)] = [
        0.05,
        0.5,
        0.95,
    ]
    correlation: list[Any] | None = None
    keep_samples: bool | None = None
    replicates: Annotated[int, Field(ge=1, le=1000), BeforeValidator(_whole)] | None = None
    second_order: bool | None = None
    groups: dict[str, Any] | None = None
    # With more, the second level would lie about where the first is moved to, in a normal's tail.
    levels: Annotated[int, Field(ge=2, le=100), BeforeValidator(_whole)] | None = None


class SolveSpec(Spec):
    """[solve]: the value of a parameter to find. Numbers may be text with a unit."""

    parameter: str
    output: str
    value: float | str
    low: float | str
    high: float | str
    worst: Annotated[Literal["low", "high"] | None, _WORD] = None


class DistributionSpec(Spec):
    """The table of a parameter that is a distribution."""

    distribution: Annotated[
        Literal["uniform", "normal", "lognormal", "triangular", "gumbel", "beta", "discrete"], _WORD
    ]
    low: Number | None = None
    high: Number | None = None
    mean: Number | None = None
    sd: Annotated[Number, Field(gt=0)] | None = None
    cov: Annotated[Number, Field(gt=0)] | None = None
    mode: Number | None = None
    values: Annotated[list[Number], Field(min_length=1)] | None = None
    weights: list[Annotated[Number, Field(ge=0)]] | None = None


SpecType = TypeVar("SpecType", bound=Spec)


def validate_section(spec: type[SpecType], table: object, where: str) -> SpecType:
    """The table as this kind of section, or an InputError that names the first key at fault."""
    if not isinstance(table, Mapping):
        raise InputError(f"{where} must be a table of keys and values, not {table!r}.")
    given = {match_name(f"key of {where}:", key, spec.model_fields): table[key] for key in table}
    if len(given) < len(table):
        raise InputError(f"{where} has the same key twice, in different spellings.")
    # A cluster's options go to dask-jobqueue as they are.
    plain = {key: value if key == "options" else _built_in(value) for key, value in given.items()}
    try:
        return spec.model_validate(plain)
    except ValidationError as error:
        fault = error.errors()[0]
        key = str(fault["loc"][0])
        if fault["type"] == "missing":
            raise InputError(f"{where} needs the key '{key}'.") from None
        raise InputError(f"{key} = {given[key]!r} in {where}: {fault['msg']}.") from None
