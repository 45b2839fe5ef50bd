"""Packs files into a zip, and takes one file out of a zip.

A browser downloads one file at a time, but batches and assignments are folders.
"""

from collections.abc import Iterable
from pathlib import Path, PurePosixPath
from zipfile import ZIP_DEFLATED, ZipFile

from sheetgen.reading.source import MAX_BYTES
from sheetgen.xlsx.package import ZIP_DAMAGE


def pack(target: str, files: Iterable[Path], base: Path = Path()) -> str:
    with ZipFile(target, "w", ZIP_DEFLATED, strict_timestamps=False) as archive:
        for path in sorted(files):
            if path.is_file():
                archive.write(path, path.relative_to(base))
    return target


def member(source: str, name: str) -> tuple[str, bytes] | None:
    """The folder and the content of the one file of this name, within the limit on uploads."""
    try:
        with ZipFile(source) as archive:
            found = [one for one in archive.infolist() if PurePosixPath(one.filename).name == name]
            if len(found) != 1 or found[0].file_size > MAX_BYTES:
                return None
            with archive.open(found[0]) as file:
                return PurePosixPath(found[0].filename).parent.name, file.read(found[0].file_size)
    except (*ZIP_DAMAGE, OSError):
        return None
