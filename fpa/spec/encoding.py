"""Bytes to text, however an editor or a spreadsheet saved them."""

import codecs
import re
import unicodedata

from fpa.spec.errors import InputError

# UTF-32 comes first: its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_CONTROL_BYTE = re.compile(rb"[\0-\x08\x0e-\x19]")
_PLAIN_SPACES = str.maketrans(
    dict.fromkeys("\u00a0\u2002\u2003\u2007\u2009\u200a\u202f\u3000", " ")
    | dict.fromkeys("\u200b\u2060\ufeff", "")
)
_PLAIN_OPERATORS = str.maketrans(
    dict.fromkeys("\u2010\u2011\u2012\u2013\u2212", "-")
    | dict.fromkeys("\u00d7\u00b7\u2217\u22c5", "*")
    | {chr(code + 0xFEE0): chr(code) for code in range(0x21, 0x7F)}  # full-width forms
    | {"\u2264": "<=", "\u2265": ">=", "\u2260": "!="}
)


def decode(raw: bytes, any_code_page: bool = False) -> str:
    """The tidied text of UTF-8, UTF-16, UTF-32 or Windows-1252 bytes.

    With `any_code_page`, other letters may come out wrong; digits are alike in all code pages.
    """
    for encoding in _candidates(raw):
        try:
            text = raw.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return tidy(text)
    if _CONTROL_BYTE.search(raw):
        raise InputError("this is not a text file", "Save it as plain text in UTF-8.")
    if any_code_page:
        return tidy(raw.decode("latin-1"))
    raise InputError("the text is in an unknown code page", "Save it in UTF-8.")


def _candidates(raw: bytes) -> tuple[str, ...]:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return (encoding,)
    # Without a mark, UTF-16 shows by the zero byte beside each ASCII character.
    head = raw[:4096]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) // 8:
        return ("utf-16-be" if even > odd else "utf-16-le",)
    return ("utf-8", "cp1252")


def tidy(text: str) -> str:
    """One kind of line end, one kind of space and one spelling of each accented letter."""
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    text = text.removesuffix("\x1a")  # the end-of-file mark of DOS programs
    return text if text.isascii() else unicodedata.normalize("NFC", text.translate(_PLAIN_SPACES))


def plain_operators(text: str) -> str:
    """ASCII for minus, times and comparison signs pasted from a paper, and for wide digits."""
    return text if text.isascii() else text.translate(_PLAIN_OPERATORS)
