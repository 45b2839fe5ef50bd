"""Users' names as file and sheet names that are safe, and distinct, on every system.

It takes names such as those of a batch's series, which may hold any character. It gives one name for each,
as near to the original as Windows and Excel allow.
"""

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from itertools import count

from sheetgen.core.text import LOOKS_ESCAPED, display_name

#: Beyond what Windows forbids: Excel refuses brackets in a file's name, and # and % break a link to it.
_NOT_IN_FILES = re.compile(r'[<>:"/\\|?*\[\]#%]')
_NOT_IN_SHEETS = re.compile(r"[\[\]:*?/\\]")
#: Windows takes these for devices, whatever follows a dot.
_DEVICE = re.compile(r"(?i)^(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[0-9¹²³])(?= *(\.|$))")
#: In bytes. Excel opens no path of more than 218 characters, so the folder needs room too.
_FILE_ROOM = 100
SHEET_ROOM = 31


def file_stems(names: Sequence[str], taken: Iterable[str] = ()) -> list[str]:
    """A file name without its extension for each name, none of them in `taken`."""
    return _distinct(names, taken, _file_stem)


def sheet_names(names: Sequence[str], taken: Iterable[str] = (), room: int = SHEET_ROOM) -> list[str]:
    """A sheet name of at most `room` characters for each name, none of them in `taken`."""
    # Excel keeps the name History for itself.
    return _distinct(names, [*taken, "History"], lambda name, suffix: _sheet_name(name, suffix, room))


def unused_name(name: str, taken: Iterable[str]) -> str:
    """The name for one more sheet in a workbook that has these."""
    return sheet_names([name], taken)[0]


def _distinct(names: Sequence[str], taken: Iterable[str], safe: Callable[[str, str], str]) -> list[str]:
    """`safe(name, suffix)` makes one name safe. Where two would be the same, one gets " (2)" as its suffix.

    Who gets a contested name does not depend on the order, so that a sorted file gives the same result.
    """
    used = set(map(_key, taken))
    plain = [safe(name, "") for name in names]
    positions = range(len(names))
    chosen: dict[int, str] = {}

    # A name that was safe as it stood has the first claim to itself.
    for position in sorted(positions, key=lambda at: (plain[at] != names[at], names[at])):
        if _key(plain[position]) not in used:
            chosen[position] = plain[position]
            used.add(_key(plain[position]))

    next_numbers = {_key(name): count(2) for name in plain}
    for position in sorted(positions, key=names.__getitem__):
        while position not in chosen:
            number = next(next_numbers[_key(plain[position])])
            numbered = safe(names[position], f" ({number})")
            if _key(numbered) not in used:
                chosen[position] = numbered
                used.add(_key(numbered))
    return [chosen[position] for position in positions]


def _key(name: str) -> str:
    """Equal for names that a file system or a spreadsheet program would confuse."""
    return unicodedata.normalize("NFKC", name.upper().casefold())


def _file_stem(name: str, suffix: str) -> str:
    # A leading dot hides a file, a dash reads as an option, and ~$ marks Excel's lock files.
    stem = re.sub(r"^[.~-]+", "_", _NOT_IN_FILES.sub("_", one_line(name)))
    stem = _cut(stem, _FILE_ROOM - len(suffix), "utf-8").rstrip(". ")
    return _DEVICE.sub(r"\1_", stem or "_") + suffix


def _sheet_name(name: str, suffix: str, room: int) -> str:
    safe = LOOKS_ESCAPED.sub("-", _NOT_IN_SHEETS.sub("_", one_line(name))).lstrip("' ")
    # Excel counts a name's length in UTF-16 units, of two bytes each.
    safe = _cut(safe, 2 * (room - len(suffix)), "utf-16-le").rstrip("' ")
    return (safe or "_") + suffix


def one_line(name: str) -> str:
    """The name cut short, without line breaks or control characters that a terminal or XML would act on."""
    spaced = " ".join(unicodedata.normalize("NFC", name).split())
    return display_name("".join(char if char.isprintable() else "_" for char in spaced))


def _cut(text: str, size: int, encoding: str) -> str:
    """At most `size` bytes of it, in whole characters."""
    return text.encode(encoding)[:size].decode(encoding, errors="ignore")
