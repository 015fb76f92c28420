"""Formats that are not read, recognised so that the message says what the file is."""

import re

from fpa.spec.errors import InputError

_AS_MATRIX = "Export the assembled matrix as"
_BY_BYTES = (
    (
        rb"\xd0\xcf\x11\xe0",
        "an old or a protected Excel workbook",
        "Save it as plain .xlsx or CSV.",
    ),
    (rb"PK\x03\x04.{26}mimetype", "an OpenDocument file", "Save the sheet as .xlsx or CSV."),
    (rb"\x1f\x8b|BZh[1-9]1AY|\xfd7zXZ|7z\xbc\xaf|Rar!\x1a", "a compressed archive", "Unpack it."),
    (rb"\x89HDF|CDF[\x01\x02]", "an HDF5 or netCDF file", "Export the array as .npy or CSV."),
    (rb"%PDF-", "a PDF document", "Copy its numbers into a CSV file."),
    (rb"\x80[\x02-\x05]", "a Python pickle", "Save the array with numpy.save."),
    (
        rb"(?:[\x18\x30]\0\0\0|\0\0\0[\x18\x30]).{16}(?:.{16})?[A-Za-z]",
        "a binary OP4 file",
        "Have Nastran write it as text, with FORM=FORMATTED.",
    ),
)
_BY_TEXT = (
    (r"\A# Created by Octave", "Octave's own text format", "Save it with save -v7."),
    (r"\Aversion https://git-lfs", "a Git LFS pointer", "Fetch the file with git lfs pull."),
    (r"\A\s*<(?:\?xml|!doctype|html)", "a web page or XML", "Download or export the data itself."),
    (r'\A\s*(?:\{\s*"|\[\s*[\[{])', "JSON", "Export CSV, or write the rows in the problem file."),
    (r"^DMIG\*?[ ,]", "Nastran's bulk data (DMIG)", f"{_AS_MATRIX} OP4 in text."),
    (
        r"^\*(?:USER ELEMENT|HEADING|NODE\b)",
        "an Abaqus input deck, or its matrices of elements or substructures",
        f"{_AS_MATRIX} a list of entries, with *MATRIX GENERATE and *MATRIX OUTPUT.",
    ),
    (
        r"\A\s*-1[ \t]*\n\s*(?:15|18|55|58|82|151|164)b?\b.*\n.*[a-z]{2}",
        "a universal file (UFF)",
        "Export CSV.",
    ),
)
_HEAD = 4096


def refuse_binary(raw: bytes) -> None:
    for pattern, name, remedy in _BY_BYTES:
        if re.match(pattern, raw[:_HEAD], re.S):
            raise InputError(f"this is {name}, which is not read", remedy)


def refuse_text(text: str) -> None:
    for pattern, name, remedy in _BY_TEXT:
        if re.search(pattern, text[:_HEAD], re.I | re.M):
            raise InputError(f"this is {name}, which is not read", remedy)
