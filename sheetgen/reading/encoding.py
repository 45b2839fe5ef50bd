"""Stage 1: takes the bytes of a text file, and gives its text.

A file seldom says which encoding it is in. This tries the one that the user named, one that the first bytes
show, and UTF-8. Failing those, it guesses a code page and says so in a note.
"""

import codecs
import re

from sheetgen.core.errors import SheetgenError
from sheetgen.core.remedies import spell
from sheetgen.reading.cells import languages
from sheetgen.reading.cells.words import words_in

# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_EUROPEAN_PAGES = (
    "cp1252",
    "cp1250",
    "cp1251",
    "cp1253",
    "cp1254",
    "cp1257",
    "mac_roman",
    "cp850",
    "iso8859_2",
)
_OTHER_PAGES = ("cp932", "gb18030", "cp949", "big5", "cp1255", "cp1256", "cp874", "cp866", "koi8_r")
#: How some files that hold no text start.
_NOT_TABLES = {
    b"%PDF": "a PDF",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"\x1f\x8b": "a compressed file",
    b"PAR1": "a Parquet file",
}
# Western text has no run of accented letters, and no sign or rare letter inside a word.
_NOT_WESTERN = re.compile(r"[^\x00-\x7f]{3}|[a-z][ŠŽŸšžƒ†‡ˆ‰‹›„¹³¿¾¥§]+[a-z]|[a-z][À-Þ]")
#: What decoding puts in place of bytes that make no sense.
_REPLACEMENT = "\ufffd"
#: A code page is guessed from so many lines that are not ASCII, among the first bytes of the file.
_SAMPLE_LINES = 200
_SAMPLE_BYTES = 1_000_000


def decode(
    content: bytes, encoding: str | None, what: str = "file", fix: str = "use --encoding"
) -> tuple[str, list[str]]:
    """The text, and a note if its encoding had to be guessed. `what` and `fix` are words for that note."""
    for signature, kind in _NOT_TABLES.items():
        if content.startswith(signature):
            raise SheetgenError(f"This is {kind}. Save the table as CSV or .xlsx.")
    known = encoding or _evident(content)
    try:
        return content.decode(known or "utf-8"), []
    except UnicodeError as error:
        if known or content.startswith(codecs.BOM_UTF8):
            raise _not_valid(content, known or "utf-8", error) from None
    guess = _code_page(content)
    note = f"The {what} is not UTF-8 and was read as {guess}. If names look wrong, {fix}."
    return content.decode(guess, "replace"), [note]


def _not_valid(content: bytes, encoding: str, error: UnicodeError) -> SheetgenError:
    """The error for a named or evident encoding that fails. It offers one that fits, if there is any."""
    row = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
    likely = [_evident(content) or "utf-8", _code_page(content)]
    fitting = [one for one in likely if _REPLACEMENT not in content.decode(one, "replace")]
    return SheetgenError(
        f"Row {row} is not valid {encoding} text. Name the right encoding with {spell('encoding')}.",
        option="encoding",
        choices=fitting[:1],
    )


def _evident(content: bytes) -> str | None:
    """UTF-16 or UTF-32, if the first bytes show it."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return encoding
    return _unmarked_utf16(content[:2000])


def _unmarked_utf16(head: bytes) -> str | None:
    """In UTF-16, each ASCII character has a zero byte, and always on the same side."""
    even_zeros = head[::2].count(0)
    odd_zeros = head[1::2].count(0)
    half_of_characters = len(head) / 4
    many_on_one_side = max(even_zeros, odd_zeros) > half_of_characters
    few_on_the_other = min(even_zeros, odd_zeros) < half_of_characters / 4
    if many_on_one_side and few_on_the_other:
        return "utf-16-be" if even_zeros > odd_zeros else "utf-16-le"
    return None


def _code_page(content: bytes) -> str:
    """Tables hold too little prose for statistics alone, so month names and plain Western text go first."""
    lines = [line for line in content[:_SAMPLE_BYTES].splitlines() if not line.isascii()]
    sample = b"\n".join(lines[:_SAMPLE_LINES])
    return _page_by_months(sample) or _page_of_western_text(sample) or _page_by_statistics(sample)


def _page_by_months(sample: bytes) -> str | None:
    """The code page that spells most names such as März or październik rightly, if any does."""

    def months_spelled(page: str) -> int:
        words = words_in(sample.decode(page, "replace").casefold())
        return len(languages.accented_months().intersection(words))

    best = max(_EUROPEAN_PAGES, key=months_spelled)
    return best if months_spelled(best) else None


def _page_of_western_text(sample: bytes) -> str | None:
    """Windows' Western code page, if it gives nothing odder than "Café"."""
    text = sample.decode("cp1252", "replace")
    return None if _REPLACEMENT in text or _NOT_WESTERN.search(text) else "cp1252"


def _page_by_statistics(sample: bytes) -> str:
    from charset_normalizer import from_bytes

    match = from_bytes(sample, cp_isolation=[*_EUROPEAN_PAGES, *_OTHER_PAGES]).best()
    return match.encoding if match else "cp1252"
