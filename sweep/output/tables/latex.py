"""Writing a table as a LaTeX fragment for any document. Lengths are in points.

The document's text height is not known here. So TeX ends the pages, and this module only says
where it may, and what each page then repeats.
"""

import re
import zlib
from collections.abc import Iterator
from pathlib import Path

from ...util.messages import log_note
from .fitting import fit_table
from .latex_grid import PITCH, Grid, line_count
from .latex_text import LAST_LATIN, LETTER_MACRO, escaped, measure
from .planning import Table
from .printed import Printed, marks_in
from .printed_plan import printed_table

_MILLIMETRE = 72.27 / 25.4
_MARGIN = 25 * _MILLIMETRE
_PAPERS = {"a4": (210, 297), "letter": (215.9, 279.4)}
# The text block of the class article. A wider table reaches into both margins.
_ARTICLE_WIDTH = 345.0
_ARTICLE_HEIGHT = 550.0
# A section whose rows are no taller than this is never broken.
_TALLEST_WHOLE = 330.0
# A taller key would crowd the rows off the page, so its footnotes go to the notes.
_TALLEST_KEY = 190.0
_KEY_PITCH = 8.0
# The key's letters are smaller than those that are measured.
_KEY_SIZE = 0.94
_ABOVE_SECTION = 4.0
_MOST_NAMED = 8

_MACROS = r"""\makeatletter
\def\esmark#1{\rlap{\smash{\textsuperscript{#1}}}}%
\def\esneed#1{\par\penalty0 \ifdim\dimexpr\pagegoal-\pagetotal<#1\newpage\fi}%
% A row notes its page, and repeats its keys unless the last such row was on the same one.
\def\es@row#1{earthsweep:\the\c@LT@tables:\the\numexpr#1\relax}%
\def\esrow#1{\protected@write\@auxout{}{\string\newlabel{\es@row{#1}}{{}{\thepage}{}{}{}}}}%
\def\esagain#1#2{\@ifundefined{r@\es@row{#1}}{#2}{%
  \expandafter\ifx\csname r@\es@row{#1}\expandafter\endcsname\csname r@\es@row{#1-1}\endcsname
  \phantom{#2}\else#2\fi}}%
\def\essection#1#2{\protected@edef\@currentlabel{\thetable.#1}\label{#2}}%
% If that lets two sections share a page, the rows close up and the key grows wider.
% #1 and #2 are the height of all else, with a narrow key and a wide one. #3 counts the rows.
\def\estype#1#2#3{\let\eswidth\@firstoftwo \dimen@\dimexpr(\textheight-#1)/#3\relax
  \ifdim\dimen@<7.8pt \let\eswidth\@secondoftwo \dimen@\dimexpr(\textheight-#2)/#3\relax\fi
  \ifdim\dimen@<6.7pt \let\eswidth\@firstoftwo \dimen@10pt \fi
  \ifdim\dimen@<7.2pt \dimen@7.2pt \fi \ifdim\dimen@>10pt \dimen@10pt \fi
  \edef\es@size{\noexpand\fontsize{\ifdim\dimen@<8.8pt 7\else8\fi}{\the\dimen@}}%
  \es@size\selectfont}%
\def\arraystretch{1}\def\baselinestretch{1}\aboverulesep1.5pt \belowrulesep2pt
\LTpre\medskipamount \LTpost\smallskipamount"""
_FULL_TYPE = r"\estype{0pt}{0pt}{1}"
# Pages that are wider than tall, without a package. The group's end restores the lengths.
_LANDSCAPE = r"""% Landscape pages
\clearpage
\ifdefined\pdfpagewidth \pdfpagewidth\paperheight \pdfpageheight\paperwidth \fi
\ifdefined\directlua \pagewidth\paperheight \pageheight\paperwidth \fi
\textwidth\dimexpr\paperheight-50mm\relax \textheight\dimexpr\paperwidth-50mm\relax
\oddsidemargin\dimexpr25mm-1in\relax \evensidemargin\oddsidemargin
\topmargin\dimexpr25mm-1in-\headheight-\headsep\relax
\hsize\textwidth \linewidth\textwidth \columnwidth\textwidth
\global\vsize\textheight \global\@colht\textheight \global\@colroom\textheight"""
_PORTRAIT = r"""\clearpage\endgroup
\global\vsize\textheight
\global\csname @colht\endcsname\textheight \global\csname @colroom\endcsname\textheight"""


def write_latex(table: Table, path: Path, name: str) -> None:
    """Write a fragment to \\input. Unless the user gave a label, it is made of ``name``."""
    printed = printed_table(table)
    short, long = (side * _MILLIMETRE - 2 * _MARGIN for side in _PAPERS[table.spec.page or "a4"])
    fit = fit_table(printed, measure, short, long, usual=_ARTICLE_WIDTH)
    label = table.spec.label or _label_of(name)
    page = (long, short) if fit.sideways else (short, _ARTICLE_HEIGHT)
    tables = _Longtables(printed, label, len(fit.parts), page)

    lines = [r"\par\begingroup", _MACROS]
    if fit.sideways:
        lines.append(_LANDSCAPE)
    overhang = (short - _ARTICLE_WIDTH) / 2
    lines.append(rf"\LTleft0pt plus 1fill minus {overhang:.0f}pt \LTright\LTleft \makeatother")
    for number, part in enumerate(fit.parts, start=1):
        lines += tables.of_part(Grid(printed, fit, part), number)
    lines += tables.closing_notes()
    lines.append(_PORTRAIT if fit.sideways else r"\endgroup")
    body = "\n".join(lines)

    needs = r"% Needs \usepackage{booktabs,longtable}"
    if fit.sideways:
        needs += ", and pdfLaTeX, XeLaTeX or LuaLaTeX for its sideways pages"
    path.write_text("\n".join([needs, *_for_unusual_letters(body), body]) + "\n", "utf-8")


def _label_of(name: str) -> str:
    """A safe label for a file's name. Names that differ get labels that differ."""
    safe = re.sub(r"[^A-Za-z0-9_.-]+", "-", name)
    if safe == name:
        return f"tab:{name}"
    return f"tab:{safe.strip('-')}-{zlib.crc32(name.encode('utf-8', 'replace')):08x}"


def _for_unusual_letters(body: str) -> list[str]:
    """The macro for letters that pdflatex may lack, if the body has any. The user is told."""
    unusual = set(re.findall(r"\\userletter\{(.)\}", body))
    foreign = sorted(x for x in unusual if x.isalpha() and ord(x) > LAST_LATIN)
    if foreign:
        log_note(
            f"Note: pdflatex may print {' '.join(foreign[:_MOST_NAMED])} as codes. Use XeLaTeX, "
            "and a font that has them."
        )
    return [LETTER_MACRO] if unusual else []


class _Longtables:
    """Writes the longtables of one table, which all have its number."""

    def __init__(self, printed: Printed, label: str, parts: int, page: tuple[float, float]) -> None:
        self._printed = printed
        self._label = label
        self._parts = parts
        self._page_width, self._page_height = page
        self._has_started = False
        self._marks_in_notes: set[str] = set()

    def of_part(self, grid: Grid, part: int) -> Iterator[str]:
        """Short sections share a longtable. A long one has its own, which repeats its heading."""
        blocks = self._printed.blocks
        sections = range(len(blocks))
        tallest = max(grid.height(block.rows) for block in blocks)
        frame = self._frame_height(grid, sections, _text_width(grid))
        heading = max(self._heading_height(grid, section) for section in sections)
        if tallest <= _TALLEST_WHOLE and frame + heading + tallest <= self._page_height:
            yield self._type_for_pairs(grid, heading + tallest) if len(blocks) > 1 else _FULL_TYPE
            yield rf"\esneed{{{frame + heading + tallest:.0f}pt}}"
            yield from self._start(grid, part, sections, heading=None)
            for section in sections:
                yield from self._heading(grid, section, is_labelled=part == 1)
                yield from grid.rows(blocks[section].rows, may_break=False)
            yield r"\end{longtable}"
            return
        yield _FULL_TYPE
        for section, block in enumerate(blocks):
            own = range(section, section + 1)
            frame = self._frame_height(grid, own, _text_width(grid))
            least = frame + heading + grid.height(block.rows[:8])
            yield rf"\esneed{{{least:.0f}pt}}"
            yield from self._start(grid, part, own, heading=section)
            yield from grid.rows(block.rows, may_break=True)
            yield r"\end{longtable}"

    def closing_notes(self) -> Iterator[str]:
        """The notes that are printed once, after the last page's key."""
        notes = [escaped(note, _ARTICLE_WIDTH) for note in self._printed.closing_notes]
        notes += self._footnotes(self._printed.key(self._marks_in_notes))
        if notes:
            yield r"\fontsize{7}{8.5}\selectfont\raggedright\parskip0pt"
            yield r"\textbf{Notes to \tablename~\thetable}\par\nobreak"
            yield from (rf"{note}\par" for note in notes)
        yield r"\medskip"

    def _type_for_pairs(self, grid: Grid, section_height: float) -> str:
        """The command that chooses the type with which two sections fit the document's page."""
        blocks = self._printed.blocks
        rows = 2 * len(blocks[0].rows)
        between_rows = 2 * section_height - PITCH * rows
        narrow, wide = (
            between_rows + self._frame_height(grid, range(len(blocks)), width)
            for width in (_text_width(grid), self._page_width)
        )
        return rf"\estype{{{narrow:.0f}pt}}{{{wide:.0f}pt}}{{{rows}}}"

    def _start(self, grid: Grid, part: int, sections: range, heading: int | None) -> Iterator[str]:
        """Open a longtable, and give the head and the foot of its pages."""
        title = escaped(self._printed.caption, _ARTICLE_WIDTH)
        bold = rf"\textbf{{{title}}}"
        if self._parts > 1:
            bold += f" (part {part} of {self._parts})"
        continued = rf"\caption[]{{{bold} (continued)}}"
        if self._has_started:
            yield r"\addtocounter{table}{-1}"
            first = continued
        else:
            first = rf"\caption[{{{title}}}]{{{bold}}}\label{{{self._label}}}"
        self._has_started = True
        yield rf"\def\eskey{{{self._key(grid, sections)}}}%"
        yield rf"\tabcolsep{grid.part.gap / 2:.2f}pt \LTcapwidth{_text_width(grid):.0f}pt"
        yield rf"\begin{{longtable}}{{{grid.alignments}}}"
        yield grid.widths_row()
        for caption, end in ((first, r"\endfirsthead"), (continued, r"\endhead")):
            yield rf"{caption}\\[-6pt]"
            if heading is not None:
                is_labelled = part == 1 and end == r"\endfirsthead"
                yield from self._heading(grid, heading, is_labelled)
            yield from grid.headings()
            yield end
        # Without a last foot, longtable can push its last rows to a page that has no headings.
        for end in (r"\endfoot", r"\endlastfoot"):
            yield r"\bottomrule"
            yield grid.across(r"\eskey", "c") + r" \\"
            yield end

    def _heading(self, grid: Grid, section: int, is_labelled: bool) -> Iterator[str]:
        """The row that names a section, if it has a name."""
        heading = self._printed.blocks[section].heading
        if not heading:
            return
        width = _heading_width(grid)
        number = rf"\textbf{{\thetable.{section + 1}}}"
        if is_labelled:
            number += rf"\essection{{{section + 1}}}{{{self._label}:{section + 1}}}"
        words = rf"\raggedright\strut{number}\quad {escaped(heading, width)}\strut"
        yield rf"\noalign{{\vskip{_ABOVE_SECTION}pt}}"
        yield grid.across(rf"\parbox[t]{{{width:.0f}pt}}{{{words}}}", "l") + r" \\*"

    def _heading_height(self, grid: Grid, section: int) -> float:
        heading = self._printed.blocks[section].heading
        if not heading:
            return 0
        return _ABOVE_SECTION + PITCH * line_count(f"00.00  {heading}", _heading_width(grid))

    def _key(self, grid: Grid, sections: range) -> str:
        """The box at the foot of each page: what the values are, and what the marks mean."""
        width = _text_width(grid)
        footnotes = self._key_footnotes(grid, sections)
        whole = self._printed.footnotes
        self._marks_in_notes |= {mark for mark, text in footnotes.items() if text != whole[mark]}
        lines = [escaped(note, width) for note in self._printed.page_notes]
        lines += self._footnotes(footnotes)
        text = "".join(f"{line}\\par\n" for line in lines)
        size = rf"\fontsize{{7}}{{{_KEY_PITCH:g}}}\selectfont"
        widths = rf"\eswidth{{{width:.0f}pt}}{{{self._page_width:.0f}pt}}"
        # longtable keeps room for the height of a foot, and none for its depth.
        return f"\\parbox[b]{{{widths}}}{{{size}\\raggedright\\vskip2pt\n{text}}}"

    def _key_footnotes(self, grid: Grid, sections: range) -> dict[str, str]:
        """The footnotes of some sections. If there are too many, each gives only its status."""
        rows = (row for section in sections for row in self._printed.blocks[section].rows)
        footnotes = self._printed.key(marks_in(rows, grid.part.columns))
        if _key_height(list(footnotes.values()), _text_width(grid)) <= _TALLEST_KEY:
            return footnotes
        return {
            mark: f"{text.partition('. ')[0].rstrip('.')}: see the notes to the table."
            for mark, text in footnotes.items()
        }

    @staticmethod
    def _footnotes(footnotes: dict[str, str]) -> list[str]:
        return [
            rf"\hangindent1.2em \makebox[1.2em][l]{{{escaped(mark)}}}{escaped(text)}"
            for mark, text in footnotes.items()
        ]

    def _frame_height(self, grid: Grid, sections: range, key_width: float) -> float:
        """About how tall the caption, the headings and the key of these sections are."""
        printed = self._printed
        # Bold letters are wider.
        caption = line_count(f"Table 00: {printed.caption} (continued)", _text_width(grid) / 1.15)
        key = [*printed.page_notes, *self._key_footnotes(grid, sections).values()]
        return PITCH * (caption + 1) + grid.headings_height() + _key_height(key, key_width)


def _text_width(grid: Grid) -> float:
    """The width of the caption and the key, which a narrow table does not confine."""
    return max(grid.part.width, _ARTICLE_WIDTH)


def _heading_width(grid: Grid) -> float:
    """The width from a centred table's first column to the right edge of its key."""
    return (grid.part.width + _text_width(grid)) / 2 - grid.part.gap


def _key_height(notes: list[str], width: float) -> float:
    return _KEY_PITCH * sum(line_count(note, width / _KEY_SIZE) for note in notes)
