"""Files that hold no table that we read. Each is told by its content, whatever its name."""

import re
from pathlib import Path

from ..util.messages import InputError

ZIP_START = b"PK\x03\x04"
_SAVE = "Save it as XLSX or CSV."
_COPY = "Copy its table into a spreadsheet, and save that as XLSX or CSV."
_EXPORT = "Export the table from it as CSV."
_UNPACK = "Unpack it, and give the CSV or XLSX file."
_MAKE_LOG = (
    "Make a CSV or XLSX table with one layer a row, and the columns Borehole, Top (m), Base (m), "
    "phi (deg), gamma (kN/m3) and c (kPa), with the design values that you choose."
)
_RAW_SURVEY = (
    "a raw inclinometer survey, of the probe's readings on each face, and it holds no movement. "
    "Movement is the difference from a base survey: export the cumulative displacement from the "
    "inclinometer's software, with the columns depth (m) and movement (mm)."
)

# By a pattern for its first bytes: what a file is, and what to do.
_BINARY = {
    rb"\xd0\xcf\x11\xe0|\x09[\x00\x02\x04\x08][\x04-\x10]\x00": (
        f"an old or a locked Excel file (XLS), or another old Office file. {_SAVE}"
    ),
    rb"\s*%PDF-": f"a PDF document. {_COPY}",
    rb"\{\\rtf": f"a text document (RTF). {_COPY}",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\x00|MM\x00\*": (
        "a picture. Type its table into a spreadsheet, and save that as XLSX or CSV."
    ),
    rb"\x1f\x8b|7z\xbc\xaf|Rar!\x1a|\xfd7zXZ|BZh\d1AY": f"a compressed archive. {_UNPACK}",
    rb"....Standard (Jet|ACE) DB": f"an Access database, as gINT and DigiPro keep. {_EXPORT}",
    rb"SQLite format 3\x00": f"an SQLite database. {_EXPORT}",
    rb"PAR1\x15": f"a Parquet file. {_EXPORT} From Python, pass it as a DataFrame.",
    rb"\x89HDF|CDF[\x01\x02\x05]": (
        f"a netCDF or HDF5 file. {_EXPORT} From Python, pass it as a Dataset."
    ),
    rb"\x93NUMPY": "a NumPy array. Save it with numpy.savetxt, or pass a dict of its columns.",
    rb"MATLAB \d\.\d MAT-file": f"a MATLAB file. {_EXPORT}",
    rb"AC10\d\d\x00": f"a drawing (DWG). {_EXPORT}",
}
# By a pattern for the names in a ZIP archive, which are not compressed.
_ZIPPED = {
    rb"opendocument\.spreadsheet": f"an OpenDocument spreadsheet (ODS). {_SAVE}",
    rb"opendocument\.": f"an OpenDocument file that is no spreadsheet. {_COPY}",
    rb"xl/workbook\.bin": f"a binary Excel workbook (XLSB). {_SAVE}",
    rb"word/document\.xml": f"a Word document. {_COPY}",
    rb"ppt/presentation\.xml": f"a PowerPoint file. {_COPY}",
    rb"Index/Document\.iwa": f"an Apple Numbers or Pages file. {_SAVE}",
    rb"(?i)\.(csv|tsv|txt|xlsx?|ags|dat|npy)PK": f"a ZIP archive. {_UNPACK}",
}
# By a pattern for the top of its text.
_TEXTS = {
    r'(?m)^"?GROUP"?,"?\w{3,4}"?,*\s*\n"?HEADING"?,|^"\*\*\??\w{3,4}",*\s*\n"\*': (
        "an AGS file of ground investigation data, which holds no design strengths. "
        f"{_MAKE_LOG} The depths are in its group GEOL."
    ),
    r"\A\s*#GEFID": f"a GEF file of a cone test or a boring, with no design strengths. {_MAKE_LOG}",
    r"(?i)\A(#.*\n|\s)*~V(ersion.*)?\n": f"a LAS well log, with no design strengths. {_MAKE_LOG}",
    r"(?is)\A\s*<.*<(\w+:)?diggs\b": f"a DIGGS file, which holds no design strengths. {_MAKE_LOG}",
    r"(?s)\A\s*<.*(office:spreadsheet|opendocument)": f"a spreadsheet in XML. {_SAVE}",
    r"(?i)\A\s*<(!doctype html|html|table|head|meta)\b": (
        f"a web page (HTML). Open it in a spreadsheet. {_SAVE}"
    ),
    r"\A\s*<\?xml": f"an XML file. {_COPY}",
    r'\A\s*(\[\s*)?\{\s*"[^"\n]*"\s*:|\A\s*\[\s*\[\s*[-\d"]': (
        f"a JSON file. {_EXPORT} From Python, pass it as a DataFrame or a dict of columns."
    ),
    r"\A\s*0\s*\nSECTION\s*\n": f"a drawing (DXF). {_EXPORT}",
}
_OPPOSITE_FACES = (r"\bA[ _]?0\b", r"\bA[ _]?180\b"), (r"\bA ?\+", r"\bA ?-(?!\w)")
_TOP = 20_000


def refuse_other_bytes(content: bytes, path: Path) -> None:
    """Refuse a file that is neither text nor an XLSX workbook, if we can tell what it is."""
    for pattern, description in _BINARY.items():
        if re.match(pattern, content, re.DOTALL):
            raise InputError(f"{path} is {description}")
    if content.startswith(ZIP_START) and b"xl/workbook.xml" not in content:
        for pattern, description in _ZIPPED.items():
            if re.search(pattern, content):
                raise InputError(f"{path} is {description}")


def refuse_other_text(text: str, path: Path) -> None:
    """Refuse text in a format of its own, which is no plain table."""
    for pattern, description in _TEXTS.items():
        if re.search(pattern, text[:_TOP]):
            raise InputError(f"{path} is {description}")


def refuse_raw_survey(text: str, name: str) -> None:
    """Refuse the top of a file that names a probe's opposite faces."""
    for faces in _OPPOSITE_FACES:
        if all(re.search(face, text) for face in faces):
            raise InputError(f"{name} is {_RAW_SURVEY}")
