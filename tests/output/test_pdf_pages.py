"""The pages, fonts and markup that every PDF of tables is set with."""

import pypdf
import pytest
from reportlab.platypus import PageBreak, Paragraph

from earthsweep.output.pdf import fonts, styles
from earthsweep.output.pdf.document import Paper, Turn, write_pdf


def words(text):
    return Paragraph(fonts.markup(text), styles.BODY)


def test_a_turn_starts_a_page_only_where_it_must(tmp_path):
    story = [Turn(True), words("a"), Turn(True), words("b"), Turn(False), words("c")]
    story += [PageBreak(), Turn(True), words("d"), PageBreak(), words("e")]
    write_pdf(tmp_path / "x.pdf", story, Paper("letter"), "Walls")
    pages = pypdf.PdfReader(tmp_path / "x.pdf").pages
    assert [page.mediabox.width for page in pages] == [792, 612, 792, 792]
    assert pages[0].extract_text().split() == ["a", "b", "Walls", "Page", "1"]
    assert pages[3].extract_text().split() == ["e", "Walls", "Page", "4"]


def test_a_pdf_has_no_date_and_the_same_bytes_each_time(tmp_path):
    for name in ("a.pdf", "b.pdf"):
        write_pdf(tmp_path / name, [words("a"), PageBreak(), words("b")], Paper(), "Walls")
    assert (tmp_path / "a.pdf").read_bytes() == (tmp_path / "b.pdf").read_bytes()
    assert dict(pypdf.PdfReader(tmp_path / "a.pdf").metadata) == {
        "/Title": "Walls",
        "/Creator": "earthsweep",
    }


def test_text_stays_text(tmp_path):
    symbols = Paragraph(fonts.symbol_markup(r"\delta/k_h"), styles.CAPTION)
    write_pdf(tmp_path / "x.pdf", [words("<b>A & φ</b>"), symbols], Paper(), "", cover=True)
    text = pypdf.PdfReader(tmp_path / "x.pdf").pages[0].extract_text()
    assert text.splitlines() == ["<b>A & φ</b>", "δ/kh"]


def test_a_letter_that_no_font_has_is_warned_of():
    with pytest.warns(UserWarning, match="No installed TrueType font has"):
        fonts.markup("\U0010fffd")
