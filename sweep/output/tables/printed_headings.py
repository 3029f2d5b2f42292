"""The headings of a printed table: each quantity once, by the charts' symbol and unit."""

import re
from collections.abc import Sequence

import xarray as xr

from ...schema.quantities import OUTPUTS
from ...schema.result import is_users_own, output_of, short_name, statistic_of, units_of
from ..governing import is_governing
from ..level_names import level_names, which_point
from ..sampled_view import SampledView
from ..uncertain import OTHER_PARAMETER, PARAMETER
from ..view import SERIES, Position, View
from ..wording import one_line, shortened, unit_sign, with_unit
from .cells import with_units
from .printed import MINUS, NAMES_NEXT_LINE, Heading, symbol

# A longer name would make a row taller than a page.
_LONGEST_TEXT = 300
_INTERVALS = "After ± is the half-width of the 95% confidence interval."
_STATISTIC_SYMBOLS = {
    "S1": "S_1",
    "ST": "S_T",
    "S2": "S_2",
    "mu_star": "μ*",
    "sigma": "σ",
}


def users_text(text: object) -> str:
    """A user's text as a cell or a heading holds it."""
    return shortened(one_line(str(text)), _LONGEST_TEXT)


class Names:
    """What a table calls the quantities of a view. It keeps the symbols that it gave out."""

    def __init__(self, view: View, has_symbols: bool = True) -> None:
        self._view = view
        self._has_symbols = has_symbols
        # For each symbol, the name and the meaning of its quantity.
        self._given: dict[str, tuple[str, str]] = {}
        self._levels: dict[str, list[str]] = {}

    def of(self, variable: xr.DataArray, name: str | None = None) -> str:
        """A quantity's symbol. Without one, or if another quantity has it, its name."""
        name = str(variable.name) if name is None else name
        own = variable.attrs.get("symbol")
        if not (own and self._has_symbols) or statistic_of(variable) or is_governing(variable):
            return users_text(name)
        meaning = one_line(str(variable.attrs.get("long_name", name)))
        owner, _ = self._given.setdefault(str(own), (name, meaning))
        return symbol(str(own)) if owner == name else users_text(name)

    def title(self, variable: xr.DataArray, name: str | None = None) -> str:
        """A quantity's symbol and unit, such as 'φ (°)'."""
        units = one_line(unit_sign(units_of(variable)))
        return f"{self.of(variable, name)} ({units})" if units else self.of(variable, name)

    def dimension(self, dim: str) -> str:
        """The title of a dimension. The variables need none, since they name themselves."""
        return "" if dim == SERIES else self.title(self._view.coordinate(dim))

    def is_of_parameters(self, dim: str) -> bool:
        """Whether a dimension lists a sampled study's uncertain parameters."""
        return isinstance(self._view, SampledView) and dim in (PARAMETER, OTHER_PARAMETER)

    def _parameter(self, view: SampledView, name: str) -> str:
        """An uncertain input by its symbol if it has one, a group by its name, or a pair."""
        texts = []
        for part in view.parameters.parts(name):
            described = {"symbol": view.parameters.symbol(part)}
            described["long_name"] = view.parameters.long_name(part)
            texts.append(self.of(xr.DataArray(0, attrs=described), part))
        return " × ".join(texts)

    def _is_statistic(self, variable: xr.DataArray) -> bool:
        """Whether a variable is headed as a statistic, under the output that it is of."""
        return (
            self._has_symbols
            and isinstance(self._view, SampledView)
            and bool(statistic_of(variable))
        )

    def _subject(self, statistic: xr.DataArray) -> str:
        """The symbol or the name of the output that a statistic is of."""
        output = output_of(statistic)
        if is_users_own(statistic) or output not in OUTPUTS:
            return users_text(output)
        described = {"symbol": OUTPUTS[output].symbol, "long_name": OUTPUTS[output].long_name}
        return self.of(xr.DataArray(0, attrs=described), output)

    def _statistic(self, statistic: xr.DataArray) -> str:
        """A statistic's own symbol or name, such as 'S_T' or 'mean'."""
        name = statistic_of(statistic)
        if name == "beta":
            # The ground's slope has this symbol too, and only one of them may keep it.
            described = {"symbol": "β", "long_name": "reliability index"}
            return self.of(xr.DataArray(0, attrs=described), name)
        return symbol(_STATISTIC_SYMBOLS[name]) if name in _STATISTIC_SYMBOLS else users_text(name)

    def levels(self, dim: str) -> list[str]:
        """Each of a dimension's values, without its name and unit."""
        if dim not in self._levels:
            self._levels[dim] = self._series() if dim == SERIES else self._values(dim)
        return self._levels[dim]

    def settings(self, position: Position) -> str:
        """A position in words, such as 'k_h = 0.2; H = 5 m'."""
        settings = []
        for dim, index in position.items():
            level = self.levels(dim)[index]
            if dim == SERIES:
                settings.append(level)
                continue
            coordinate = self._view.coordinate(dim)
            which = which_point(self._view, dim, index)
            amount = with_unit(level.removesuffix(which), one_line(units_of(coordinate)))
            settings.append(f"{self.of(coordinate)} = {amount}{which}")
        return "; ".join(settings)

    def notation(self) -> list[str]:
        """The note that says what the symbols so far stand for, if there are any."""
        meanings = [f"{symbol(own)}: {meaning}" for own, (_, meaning) in self._given.items()]
        return [f"Symbols: {'; '.join(meanings)}."] if meanings else []

    def _values(self, dim: str) -> list[str]:
        view = self._view
        if isinstance(view, SampledView) and self.is_of_parameters(dim):
            return [self._parameter(view, str(name)) for name in view.levels(dim)]
        names = level_names(view, dim, range(view.sizes[dim]))
        if view.levels(dim).dtype.kind in "fi":
            names = [re.sub(r"^-", MINUS, name) for name in names]
        return [users_text(name + which_point(view, dim, i)) for i, name in enumerate(names)]

    def _series(self) -> list[str]:
        """Each variable's title, with its model where that tells the variables apart."""
        return [f"{title}, {model}" if model else title for title, model in self.variables()]

    def variables(self) -> list[tuple[str, str]]:
        """For each variable, its quantity's title, and its model if there are several.

        For a statistic, the output that it is of with any model, and then its own title.
        """
        view = self._view
        titles = []
        for name, level in zip(view.names, view.levels(SERIES), strict=True):
            variable = view.result[name]
            output = short_name(variable)
            model = " ".join(word for word in level.split(" ") if word != output)
            model = "" if level == output else users_text(model)
            if self._is_statistic(variable):
                units = one_line(unit_sign(units_of(variable)))
                own = self._statistic(variable) + (f" ({units})" if units else "")
                titles.append((", ".join(filter(None, (self._subject(variable), model))), own))
            else:
                titles.append((self.title(variable, output), model))
        return titles

    def values_note(self) -> str:
        """The note that says what each of the variables' symbols or names stands for."""
        meanings = []
        for name in self._view.names:
            variable = self._view.result[name]
            meaning = one_line(with_units(variable.attrs.get("long_name", ""), variable))
            if self._is_statistic(variable):
                meanings += self._statistic_meanings(variable)
            else:
                meanings.append(f"{self.of(variable, short_name(variable))}: {meaning}")
        note = f"Values: {'; '.join(dict.fromkeys(meanings))}."
        return f"{note} {_INTERVALS}" if self._has_intervals() else note

    def _statistic_meanings(self, variable: xr.DataArray) -> list[str]:
        """What a statistic is, and apart from that what it is of, since many share each."""
        long_name = one_line(variable.attrs.get("long_name", ""))
        found = re.fullmatch(r"(.*?) of (?!the elementary effects|the mean )(.*)", long_name)
        if found is None:
            return [f"{self._statistic(variable)}: {long_name}"]
        pairs = [
            (self._subject(variable), found[2].removeprefix("the ")),
            (self._statistic(variable), found[1]),
        ]
        return [f"{title}: {meaning}" for title, meaning in pairs if title != meaning]

    def _has_intervals(self) -> bool:
        view = self._view
        if not isinstance(view, SampledView):
            return False
        return any(
            view.companion(position, f"{statistic_of(view.variable(position))}_conf")
            for position in view.positions([SERIES])
        )


def spanning_headings(
    names: Names, view: View, across: Sequence[str], keys: Sequence[str], last: Sequence[str]
) -> list[tuple[Heading, ...]]:
    """The headings of every column: the keys, the values ``across`` some dimensions, the last.

    One dimension is named above its values. Several are named at the left of their own lines.
    """
    named = [dim for dim in across if dim != SERIES]
    is_named_above = len(named) == 1 and across[0] != SERIES
    top = []
    if len(view.names) == 1 and SERIES not in across:
        top.append(names.levels(SERIES)[0])
    if is_named_above:
        top.append(names.dimension(named[0]))
    if not top and not across:
        top.append("value")

    stubs = [""] if top else []
    lines = [(dim, texts) for dim in across for texts in _lines_of(names, dim)]
    stubs += ["" if is_named_above else names.dimension(dim) for dim, _ in lines]
    # The keys' titles share the lowest line, unless the name of that line is in their place.
    needs_own_line = bool(stubs[-1]) and any([*keys, *last])
    values = []
    for position in view.positions(across):
        headings = (
            [Heading(" for ".join(top), NAMES_NEXT_LINE if is_named_above else "values")]
            if top
            else []
        )
        path: tuple[str, ...] = ()
        for dim, texts in lines:
            path += (texts[position[dim]],)
            headings.append(Heading(path[-1], path))
        # Each column of values stands alone, even beside another of the same name.
        headings[-1] = headings[-1]._replace(group=tuple(position.values()))
        if needs_own_line:
            headings.append(Heading())
        values.append(tuple(headings))

    line_names = [Heading(stub, names_line=True) if stub else Heading() for stub in stubs]
    if stubs[-1] and not needs_own_line:
        return [tuple(line_names) for _ in keys] + values
    above_keys = line_names if needs_own_line else line_names[:-1]
    above_last = [Heading()] * len(above_keys)
    return [
        *((*above_keys, Heading(title, ("key", place))) for place, title in enumerate(keys)),
        *values,
        *((*above_last, Heading(title, ("last", place))) for place, title in enumerate(last)),
    ]


def _lines_of(names: Names, dim: str) -> list[list[str]]:
    """A dimension's lines of headings. Several models stand under the quantity that they share."""
    if dim == SERIES and any(model for _, model in names.variables()):
        return [list(line) for line in zip(*names.variables(), strict=True)]
    return [names.levels(dim)]
