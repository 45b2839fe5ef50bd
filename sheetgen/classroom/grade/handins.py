"""The files that were handed in: those of a folder, or the entries of a .zip, which is never unpacked."""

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

MOST_ENTRIES = 20_000
MOST_UNPACKED = 2_000_000_000
#: An archive's list of entries is read in one piece, before they can be counted.
_LONGEST_READ = 25_000_000
#: What file managers and Excel leave behind.
_LITTER = re.compile(r"(?i)\.(?!\.?$).*|~\$.*|__MACOSX|thumbs\.db|desktop\.ini")
_UTF_8 = 0x800


class Zipped(NamedTuple):
    archive: Path
    #: Names may repeat.
    number: int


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
        found = _walk(submissions, {realpath(folder) for folder in (output, assignment, assignment / "keys")})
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
    """A file or an inner folder that cannot be looked at is listed too, so that it is reported."""
    found: list[Path] = []

    def keep(error: OSError) -> None:
        if Path(error.filename) == folder:
            raise SheetgenError(f"{folder}: cannot be read ({error.strerror}).", option="submissions")
        found.append(Path(error.filename))

    for top, inner, names in os.walk(folder, onerror=keep):
        inner[:] = [n for n in inner if not _LITTER.fullmatch(n) and realpath(Path(top, n)) not in ours]
        paths = (Path(top, name) for name in names if not _LITTER.fullmatch(name))
        found += [path for path in paths if not _is_special(path)]
    return found


def _is_special(path: Path) -> bool:
    """Reading a pipe or a device may never end."""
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
    if isinstance(file, Path):
        with file.open("rb") as stream:
            size = os.fstat(stream.fileno()).st_size
            return size if size > most else stream.read(most)
    try:
        with _opened(file.archive) as archive:
            entry = archive.infolist()[file.number]
            if (size := max(entry.file_size, entry.compress_size)) > most:
                return size
            # Only these two are unpacked a piece at a time, whatever size the entry claims.
            if entry.flag_bits & 1 or entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise ValueError("it is encrypted, or packed in an unusual way")
            with archive.open(entry) as unpacked:
                return unpacked.read(most)
    except ZIP_DAMAGE as error:
        raise OSError(0, printable(str(error), 100)) from None
