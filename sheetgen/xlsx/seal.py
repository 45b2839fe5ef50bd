"""Takes a file, and says whether it is a workbook that nobody has saved since sheetgen wrote it.

Only such a file may be replaced without --force. A document property holds a hash of all the other parts.
The property survives a save by another program, but the parts do not.
"""

import hashlib
import zipfile
from collections.abc import Iterable
from pathlib import Path

from sheetgen.xlsx.package import MAX_EXPANDED_BYTES, ZIP_DAMAGE

PART = "docProps/custom.xml"
PROPERTY = "sheetgen seal"
#: A second property, in which a batch notes what the workbook was made from.
RECIPE = "sheetgen recipe"
#: Stands in the property until the other parts are written.
BLANK = "0" * 64


def digest(parts: Iterable[tuple[str, bytes]]) -> str:
    """The hash of a workbook's named parts, whatever their order, but for the part that holds the seal."""
    hashes = sorted(
        f"{name} {hashlib.sha256(content).hexdigest()}" for name, content in parts if name != PART
    )
    return hashlib.sha256("\n".join(hashes).encode()).hexdigest()


def is_untouched(path: Path, recipe: str = "") -> bool:
    """With a `recipe`, the workbook must also have been made from that one."""
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(info.file_size for info in archive.infolist()) > MAX_EXPANDED_BYTES:
                return False
            properties = archive.read(PART)
            if PROPERTY.encode() not in properties or recipe.encode() not in properties:
                return False
            return digest((name, archive.read(name)) for name in archive.namelist()).encode() in properties
    except (OSError, KeyError, *ZIP_DAMAGE):
        return False
