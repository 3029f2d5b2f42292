"""The commands that show a stored result: chart, table and sheet.

Each imports what it needs when it runs, so that ``--help`` answers at once. The functions behind
them refuse a word that they do not know, so a flag's text is only cast to the keyword's type.
"""

import re
from pathlib import Path
from typing import Annotated, Any, cast

import typer

from ..util.messages import InputError

Result = Annotated[Path, typer.Argument(help="A result.nc, a result.zarr or a run's folder.")]
Select = Annotated[
    list[str] | None,
    typer.Option(
        metavar="NAME=VALUE",
        help="Keep one value, a list a,b, low:high or start:stop:step. Repeatable.",
    ),
]
Envelope = Annotated[
    list[str] | None, typer.Option(help="Take the worst case over this dimension.")
]
Limits = Annotated[
    str | None, typer.Option(metavar="LOW:HIGH", help="The axis's ends. One may be left out.")
]
Title = Annotated[str | None, typer.Option(help="Replaces the study's title.")]
Note = Annotated[str | None, typer.Option(help="Your own words, printed with the notes.")]
Page = Annotated[str | None, typer.Option(help="The paper: a4 or letter.")]


def chart(
    result: Result,
    out: Annotated[Path, typer.Option(help="A PNG, SVG or PDF file, or an HTML explorer.")],
    x: Annotated[str | None, typer.Option(help="The parameter along the x axis.")] = None,
    y: Annotated[
        list[str] | None,
        typer.Option(help="The output (K by default; repeatable), or a parameter for contours."),
    ] = None,
    hue: Annotated[str | None, typer.Option(help="A colour and marker for each value.")] = None,
    style: Annotated[str | None, typer.Option(help="A line style for each value.")] = None,
    row: Annotated[str | None, typer.Option(help="A row of panels for each value.")] = None,
    column: Annotated[str | None, typer.Option(help="A column of panels for each value.")] = None,
    select: Select = None,
    envelope: Envelope = None,
    kind: Annotated[
        str | None,
        typer.Option(
            help="line, contour, section, band, histogram, indices, morris or convergence."
        ),
    ] = None,
    value: Annotated[list[str] | None, typer.Option(help="The output to contour.")] = None,
    log: Annotated[list[str] | None, typer.Option(help="The logarithmic axis: x or y.")] = None,
    book: Annotated[
        bool, typer.Option("--book", help="A PDF page for each remaining combination.")
    ] = False,
    xlim: Limits = None,
    ylim: Limits = None,
    wrap: Annotated[int | None, typer.Option(help="The panels in a row.")] = None,
    page: Page = None,
    size: Annotated[
        str | None, typer.Option(metavar="WIDTHxHEIGHT", help="In millimetres, such as 89x70.")
    ] = None,
    share: Annotated[
        str | None, typer.Option(help="One scale for all panels: x, y or both.")
    ] = None,
    xlabel: Annotated[str | None, typer.Option(help="Replaces the x axis's label.")] = None,
    ylabel: Annotated[str | None, typer.Option(help="Replaces the y axis's label.")] = None,
    lines: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=VALUE", help="A named level, as required=1.5. Repeatable."),
    ] = None,
    notes: Annotated[
        bool | None,
        typer.Option("--notes/--no-notes", help="Print the notes. Warnings always are."),
    ] = None,
    note: Note = None,
    title: Title = None,
) -> None:
    """Draw a chart of a result."""
    from ..output.charts.writing import chart as draw_chart
    from ..store.opening import open_result
    from .selections import parse_selections

    with open_result(result, chunked=False) as opened:
        draw_chart(
            opened,
            out,
            x=x,
            y=_split(y),
            hue=hue,
            style=style,
            row=row,
            column=column,
            select=parse_selections(select, opened) or None,
            envelope=_split(envelope),
            kind=cast(Any, kind),
            value=_split(value),
            log=_split(log),
            book=book or None,
            xlim=_split_ends(xlim),
            ylim=_split_ends(ylim),
            wrap=wrap,
            page=cast(Any, page),
            size=_size(size),
            share=cast(Any, share),
            xlabel=xlabel,
            ylabel=ylabel,
            lines=_named_levels(lines),
            notes=notes,
            note=note,
            title=title,
        )
    print(out)


def table(
    result: Result,
    out: Annotated[Path, typer.Option(help="A .csv, .xlsx, .md, .tex or .pdf file.")],
    value: Annotated[list[str] | None, typer.Option(help="The output. Repeatable.")] = None,
    rows: Annotated[list[str] | None, typer.Option(help="The dimension down the page.")] = None,
    columns: Annotated[list[str] | None, typer.Option(help="The dimension across it.")] = None,
    select: Select = None,
    envelope: Envelope = None,
    digits: Annotated[int | None, typer.Option(help="Decimal places.")] = None,
    headings: Annotated[
        str | None, typer.Option(help="symbols (the default in PDF and LaTeX) or names.")
    ] = None,
    page: Page = None,
    label: Annotated[str | None, typer.Option(help="The label for LaTeX's references.")] = None,
    note: Note = None,
    title: Title = None,
) -> None:
    """Write a design table, or without rows and columns a tidy one."""
    from ..output.tables.writing import table as write_table
    from ..store.opening import open_result
    from .selections import parse_selections

    with open_result(result, chunked=False) as opened:
        written = write_table(
            opened,
            out,
            value=_split(value),
            rows=_split(rows),
            columns=_split(columns),
            select=parse_selections(select, opened),
            envelope=_split(envelope),
            digits=digits,
            headings=cast(Any, headings),
            page=cast(Any, page),
            label=label,
            note=note,
            title=title,
        )
    print(written)


def sheet(
    result: Result,
    out: Annotated[Path, typer.Option(help="A .pdf file.")],
    select: Select = None,
    header: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=TEXT", help="A field for every page. Without text, a box. Repeatable."
        ),
    ] = None,
    page: Page = None,
    title: Title = None,
) -> None:
    """Write a calculation sheet for each wall of a result."""
    from ..output.sheet.writing import sheet as write_sheets
    from ..store.opening import open_result
    from .selections import parse_selections

    fields = _fields(header)
    with open_result(result, chunked=False) as opened:
        selection = parse_selections(select, opened)
        print(write_sheets(opened, out, selection, title, fields, page or "a4"))


def _fields(items: list[str] | None) -> dict[str, str]:
    """The fields of a header, from NAME=TEXT. The text stays as it was typed."""
    fields: dict[str, str] = {}
    for item in items or []:
        name, _, text = (part.strip() for part in item.partition("="))
        if not name:
            raise InputError(f"--header {item} needs a name, such as Project=Quay.")
        if name in fields:
            raise InputError(f"--header has the name '{name}' twice.")
        fields[name] = text
    return fields


def _split(items: list[str] | None) -> list[str] | None:
    """The names of a repeatable option, each use of which may hold several between commas."""
    if not items:
        return None
    return [name.strip() for item in items for name in item.split(",")]


def _split_ends(limits: str | None) -> list[str] | None:
    """The ends of an axis, from LOW:HIGH or LOW,HIGH."""
    if limits is None:
        return None
    return re.split("[,:]", limits)


def _size(typed: str | None) -> list[float] | None:
    """The width and the height, from 89x70 or 89,70."""
    if typed is None:
        return None
    try:
        width, height = (float(side) for side in re.split("[,xX]", typed))
    except ValueError:
        raise InputError(
            f"--size {typed} must be a width and a height in millimetres, such as 89x70."
        ) from None
    return [width, height]


def _named_levels(items: list[str] | None) -> dict[str, float | str] | None:
    """The levels by name, from NAME=VALUE. A name may hold any sign, and a value its unit."""
    levels: dict[str, float | str] = {}
    for item in items or []:
        name, _, value = (part.strip() for part in item.rpartition("="))
        if not name or not value:
            raise InputError(f"--lines {item} must be a name and a value, such as required=1.5.")
        if name in levels:
            raise InputError(f"--lines has the name '{name}' twice.")
        try:
            levels[name] = float(value)
        except ValueError:
            levels[name] = value
    return levels or None
