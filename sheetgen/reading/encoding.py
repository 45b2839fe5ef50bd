"""Stage 1: bytes to text."""

import codecs
import re

from sheetgen.core.errors import SheetgenError
from sheetgen.core.remedies import spell
from sheetgen.reading.cells import languages
from sheetgen.reading.cells.words import words_in

# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_EUROPEAN = ("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "mac_roman", "cp850", "iso8859_2")
_OTHERS = ("cp932", "gb18030", "cp949", "big5", "cp1255", "cp1256", "cp874", "cp866", "koi8_r")
_NOT_TABLES = {
    b"%PDF": "a PDF",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"\x1f\x8b": "a compressed file",
    b"PAR1": "a Parquet file",
}
# Western text has no run of accented letters, and no sign or rare letter inside a word.
_NOT_WESTERN = re.compile(r"[^\x00-\x7f]{3}|[a-z][ŠŽŸšžƒ†‡ˆ‰‹›„¹³¿¾¥§]+[a-z]|[a-z][À-Þ]")


def decode(
    content: bytes, encoding: str | None, what: str = "file", fix: str = "use --encoding"
) -> tuple[str, list[str]]:
    """The text, and a note if its encoding had to be guessed."""
    for signature, kind in _NOT_TABLES.items():
        if content.startswith(signature):
            raise SheetgenError(f"This is {kind}. Save the table as CSV or .xlsx.")
    known = encoding or _evident(content)
    try:
        return content.decode(known or "utf-8"), []
    except UnicodeError as error:
        if known or content.startswith(codecs.BOM_UTF8):
            row = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
            said = f"Row {row} is not valid {known or 'utf-8'} text. Name the right encoding with "
            likely = [_evident(content) or "utf-8", _code_page(content)]
            choices = [one for one in likely if "\ufffd" not in content.decode(one, "replace")][:1]
            raise SheetgenError(f"{said}{spell('encoding')}.", option="encoding", choices=choices) from None
    guess = _code_page(content)
    note = f"The {what} is not UTF-8 and was read as {guess}. If names look wrong, {fix}."
    return content.decode(guess, "replace"), [note]


def _evident(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:2000]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 > 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _code_page(content: bytes) -> str:
    """Tables hold too little prose for statistics alone, so month names and plain Western text go first."""
    sample = b"\n".join([line for line in content[:1_000_000].splitlines() if not line.isascii()][:200])
    texts = {page: sample.decode(page, "replace") for page in _EUROPEAN}
    words = {page: set(words_in(text.casefold())) for page, text in texts.items()}
    months = {page: len(found & languages.accented_months()) for page, found in words.items()}
    best = max(months, key=months.__getitem__)
    if months[best]:
        return best
    if "\ufffd" not in texts["cp1252"] and not _NOT_WESTERN.search(texts["cp1252"]):
        return "cp1252"
    from charset_normalizer import from_bytes

    match = from_bytes(sample, cp_isolation=[*_EUROPEAN, *_OTHERS]).best()
    return match.encoding if match else "cp1252"
