"""Takes a folder or a .zip of submissions, and gives the files in it, and on request each one's bytes.

A .zip is never unpacked to disk, and every read is bounded, because anybody in the class may have made it.
"""

import io
import os
import re
import stat
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from os.path import realpath
from pathlib import Path
from typing import NamedTuple

from sheetgen.core.errors import SheetgenError
from sheetgen.core.text import printable
from sheetgen.xlsx.package import ZIP_DAMAGE

#: The limits of a .zip: its entries, and their bytes when unpacked.
MOST_ENTRIES = 20_000
MOST_UNPACKED = 2_000_000_000
#: An archive's list of entries is read in one piece, before they can be counted, so reads are limited.
_LONGEST_READ = 25_000_000
#: What file managers and Excel leave behind, such as .DS_Store and ~$book.xlsx.
_LITTER = re.compile(r"(?i)\.(?!\.?$).*|~\$.*|__MACOSX|thumbs\.db|desktop\.ini")
#: The flags of an entry of a .zip.
_ENCRYPTED = 0x1
_UTF_8 = 0x800
#: Only these two are unpacked a piece at a time, whatever size an entry claims.
_SAFE_PACKINGS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)


class Zipped(NamedTuple):
    """A file that is an entry of a .zip."""

    archive: Path
    #: Its position in the archive. A name would not do, because names may repeat.
    number: int


#: A file that was handed in.
HandIn = Path | Zipped


def listed(submissions: Path, output: Path, assignment: Path) -> dict[HandIn, str]:
    """Each file, with what the gradebook calls it."""
    real = Path(realpath(submissions))
    if real.is_relative_to(realpath(output / "feedback")) or real == Path(realpath(output)):
        raise SheetgenError(
            f"The marks would be written among the submissions. Choose another folder than {output}.",
            option="output",
        )
    if os.path.isdir(submissions):  # noqa: PTH112 (Path.is_dir raises on a name that is too long)
        # Neither the keys nor earlier marks were handed in, wherever they lie.
        ours = {realpath(folder) for folder in (output, assignment, assignment / "keys")}
        found = _walk(submissions, ours)
        return {path: printable(path.relative_to(submissions).as_posix()) for path in sorted(found)}
    if not os.path.isfile(submissions):  # noqa: PTH113
        raise SheetgenError(
            f"{submissions}: no such folder or file. Name the folder or .zip of the students' workbooks.",
            option="submissions",
        )
    if submissions.suffix.lower() == ".zip":
        return _entries(submissions)
    return {submissions: printable(submissions.name)}


def _walk(folder: Path, ours: set[str]) -> list[Path]:
    """The files at any depth, outside `ours`. What cannot be looked at is listed too, to be reported."""
    found: list[Path] = []

    def keep(error: OSError) -> None:
        if Path(error.filename) == folder:
            raise SheetgenError(f"{folder}: cannot be read ({error.strerror}).", option="submissions")
        found.append(Path(error.filename))

    for top, inner, names in os.walk(folder, onerror=keep):
        inner[:] = [
            name for name in inner if not _LITTER.fullmatch(name) and realpath(Path(top, name)) not in ours
        ]
        paths = (Path(top, name) for name in names if not _LITTER.fullmatch(name))
        found += [path for path in paths if not _is_special(path)]
    return found


def _is_special(path: Path) -> bool:
    """Whether it is a pipe or a device, the reading of which may never end."""
    with suppress(OSError):
        return not stat.S_ISREG(path.stat().st_mode)
    return False


def _entries(path: Path) -> dict[HandIn, str]:
    try:
        with _opened(path) as archive:
            entries = archive.infolist()
    except (*ZIP_DAMAGE, OSError) as error:
        reason = getattr(error, "strerror", None) or error
        message = f"{path}: cannot be read as a .zip ({reason}). Download it again."
        raise SheetgenError(message, option="submissions") from None
    size = sum(entry.file_size for entry in entries)
    if len(entries) > MOST_ENTRIES or size > MOST_UNPACKED:
        raise _too_large(path, f"{len(entries):,} entries of {size / 1e6:,.0f} MB")
    names = sorted((_name(entry), number) for number, entry in enumerate(entries))
    return {
        Zipped(path, number): printable(name)
        for name, number in names
        if not name.endswith("/") and not any(map(_LITTER.fullmatch, name.split("/")))
    }


def _too_large(path: Path, held: str) -> SheetgenError:
    return SheetgenError(
        f"{path} holds {held}; the limits are {MOST_ENTRIES:,} entries and {MOST_UNPACKED / 1e6:,.0f} MB. "
        "If you trust it, unpack it and name the folder.",
        option="submissions",
    )


def _name(entry: zipfile.ZipInfo) -> str:
    name = entry.filename
    # Many programs write UTF-8 without saying so.
    if not entry.flag_bits & _UTF_8:
        with suppress(UnicodeError):
            name = name.encode("cp437").decode()
    return name.replace("\\", "/")


class _Bounded(io.FileIO):
    """An archive's file, which refuses to be read in one huge piece."""

    def read(self, size: int | None = -1) -> bytes:
        if size is not None and size > _LONGEST_READ:
            raise _too_large(Path(str(self.name)), "too many entries")
        return super().read(size)


@contextmanager
def _opened(path: Path) -> Iterator[zipfile.ZipFile]:
    with _Bounded(path) as file, zipfile.ZipFile(file) as archive:
        yield archive


def content(file: HandIn, most: int) -> bytes | int:
    """Its bytes, or its size if that is over `most`. Raises OSError if it cannot be opened."""
    if isinstance(file, Zipped):
        try:
            return _unpacked(file, most)
        except ZIP_DAMAGE as error:
            raise OSError(0, printable(str(error), 100)) from None
    with file.open("rb") as stream:
        size = os.fstat(stream.fileno()).st_size
        return size if size > most else stream.read(most)


def _unpacked(file: Zipped, most: int) -> bytes | int:
    with _opened(file.archive) as archive:
        entry = archive.infolist()[file.number]
        size = max(entry.file_size, entry.compress_size)
        if size > most:
            return size
        if entry.flag_bits & _ENCRYPTED or entry.compress_type not in _SAFE_PACKINGS:
            raise ValueError("it is encrypted, or packed in an unusual way")
        with archive.open(entry) as unpacked:
            return unpacked.read(most)
