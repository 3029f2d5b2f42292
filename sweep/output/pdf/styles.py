"""The styles of paragraphs, and the rules and greys of a page. Lengths are in points."""

from reportlab.lib import colors
from reportlab.lib.styles import ParagraphStyle

from .fonts import BOLD, REGULAR

GREY = colors.Color(0.35, 0.35, 0.35)
LIGHT_GREY = colors.Color(0.75, 0.75, 0.75)
HEAVY_RULE = 0.8
LIGHT_RULE = 0.4

BODY = ParagraphStyle(
    "body", fontName=REGULAR, bulletFontName=REGULAR, fontSize=9, leading=12.5, spaceAfter=5
)
TITLE = ParagraphStyle("title", BODY, fontName=BOLD, fontSize=20, leading=26, spaceAfter=14)
HEADING = ParagraphStyle(
    "heading", BODY, fontName=BOLD, fontSize=13, leading=17, spaceBefore=14, keepWithNext=True
)
SUBHEADING = ParagraphStyle("subheading", HEADING, fontSize=10, leading=13, spaceBefore=8)
CAPTION = ParagraphStyle("caption", BODY, fontName=BOLD, leading=12, spaceAfter=4)
CELL = ParagraphStyle("cell", BODY, fontSize=8, leading=10, spaceAfter=0)
NOTE = ParagraphStyle("note", BODY, fontSize=7, leading=9, spaceAfter=1)
