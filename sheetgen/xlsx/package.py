"""The zip and XML layers of an untrusted .xlsx, with limits on both.

It takes the bytes of a file, and streams any of its parts to XML handlers. A file that is no workbook,
is damaged or would take too much memory is refused with an UnreadableWorkbookError.
"""

import io
import posixpath
import zipfile
import zlib
from collections.abc import Callable
from typing import Self
from xml.parsers import expat

from sheetgen.core.errors import SheetgenError

MAX_FILE_BYTES = 300_000_000
MAX_EXPANDED_BYTES = 2_000_000_000
MAX_PARTS = 10_000
# Real worksheets shrink 5 to 15 times. A large part that shrinks far more is padding.
MAX_RATIO = 100
SMALL_PART_BYTES = 8_000_000

#: How an .xls file starts, and so does an .xlsx file that has a password.
_COMPOUND_FILE = bytes.fromhex("d0cf11e0a1b11ae1")
#: A part is handed to the XML parser this many bytes at a time.
_CHUNK_BYTES = 1 << 20
#: The bit of a zip entry's flags that says that it has a password.
_ENCRYPTED_FLAG = 1
_NO_PASSWORD = "Save a copy without the password."
_GIVE_XLSX = "Give an .xlsx workbook."
_SAVE_AS = "Open it in a spreadsheet program and save it as .xlsx."
#: What reading a damaged .zip raises.
ZIP_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, ValueError, RuntimeError)
# LookupError and ValueError also come from cells whose attributes or numbers make no sense.
_DAMAGE = (*ZIP_DAMAGE, expat.ExpatError, LookupError)

StartHandler = Callable[[str, dict[str, str]], None]


class UnreadableWorkbookError(SheetgenError):
    """A file's content is not that of a workbook that can be read."""

    #: What is wrong, without the file's name or any advice, such as "is encrypted".
    fault = ""

    @classmethod
    def of(cls, label: str, fault: str, advice: str) -> Self:
        error = cls(f"{label}: {fault}. {advice}")
        error.fault = fault
        return error


class TooLargeError(UnreadableWorkbookError):
    """A workbook is over one of the limits on untrusted files."""


def local(tag: str) -> str:
    """A tag or attribute without its namespace prefix."""
    return tag[tag.find(":") + 1 :]


def too_large(label: str, how: str) -> TooLargeError:
    return TooLargeError.of(
        label, f"is too large to check ({how})", "Remove what was added to it, in a copy."
    )


class Package:
    """The parts of a workbook. `label` names the file in messages."""

    def __init__(self, content: bytes, label: str) -> None:
        self.label = label
        self._check_signature(content)
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(content))
        except _DAMAGE:
            raise self.damaged("it is cut short") from None
        parts = self._zip.infolist()
        self._parts = {part.filename.lower(): part for part in parts}
        if len(self._parts) < len(parts):
            raise self.damaged("it holds two parts of the same name")
        if any(part.flag_bits & _ENCRYPTED_FLAG for part in parts):
            raise self.refusal("is encrypted", _NO_PASSWORD)
        self._check_size(parts)
        #: How many more bytes may be unpacked.
        self._left = MAX_EXPANDED_BYTES

    def _check_signature(self, content: bytes) -> None:
        if content.startswith(_COMPOUND_FILE):
            if "EncryptedPackage".encode("utf-16-le") in content:
                raise self.refusal("is encrypted", _NO_PASSWORD)
            raise self.refusal("is an old .xls file, or is encrypted", _SAVE_AS)
        if not content:
            raise self.damaged("it is empty")
        if not content.startswith(b"PK"):
            raise self.refusal("is not an .xlsx workbook", _GIVE_XLSX)

    def _check_size(self, parts: list[zipfile.ZipInfo]) -> None:
        expanded = sum(part.file_size for part in parts)
        allowed = SMALL_PART_BYTES + MAX_RATIO * sum(part.compress_size for part in parts)
        if len(parts) > MAX_PARTS or expanded > min(allowed, MAX_EXPANDED_BYTES):
            raise too_large(self.label, f"it unpacks to {expanded / 1e6:,.0f} MB in {len(parts):,} parts")

    def refusal(self, fault: str, advice: str) -> UnreadableWorkbookError:
        return UnreadableWorkbookError.of(self.label, fault, advice)

    def damaged(self, how: str) -> UnreadableWorkbookError:
        return self.refusal(f"is damaged ({how})", "Get a new copy of the file.")

    def __contains__(self, part: str) -> bool:
        return part.lower() in self._parts

    def main_part(self) -> str:
        """The name of the part that lists the sheets."""
        if "mimetype" in self:
            raise self.refusal("is an OpenDocument file", _SAVE_AS)
        main = next((part for kind, part in self.relations("").values() if kind == "officeDocument"), "")
        if main.endswith(".bin"):
            raise self.refusal("is a binary .xlsb workbook", _SAVE_AS)
        if "workbook" not in main.lower():
            raise self.refusal("is not an .xlsx workbook", _GIVE_XLSX)
        return main

    def relations(self, part: str) -> dict[str, tuple[str, str]]:
        """The (kind, part) that each id of a part points to. Links to the outside are left out."""
        folder, name = posixpath.split(part)
        found: dict[str, tuple[str, str]] = {}

        def start(tag: str, attributes: dict[str, str]) -> None:
            if local(tag) == "Relationship" and attributes.get("TargetMode") != "External":
                target = posixpath.normpath(posixpath.join("/", folder, attributes["Target"]))
                kind = attributes["Type"].rpartition("/")[2]
                found[attributes["Id"]] = kind, target.lstrip("/")

        listing = posixpath.join(folder, "_rels", name + ".rels")
        if listing in self:
            self.parse(listing, start)
        return found

    def parse(
        self,
        part: str,
        start: StartHandler,
        end: Callable[[str], None] | None = None,
        text: Callable[[str], None] | None = None,
    ) -> None:
        """Stream a part through the handlers."""
        if part not in self:
            raise self.damaged(f"its part {part!r} is missing")
        entry = self._parts[part.lower()]
        # Counted again here, since many sheets can point to one part.
        self._left -= entry.file_size
        if self._left < 0:
            raise too_large(self.label, "its sheets unpack to more than 2 GB")
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler = start
        parser.EndElementHandler = end
        parser.CharacterDataHandler = text
        parser.StartDoctypeDeclHandler = self._refuse_doctype
        try:
            with self._zip.open(entry) as stream:
                while chunk := stream.read(_CHUNK_BYTES):
                    parser.Parse(chunk, False)
            parser.Parse(b"", True)
        except (*_DAMAGE, OSError):
            raise self.damaged(f"its part {part!r} cannot be read") from None

    def _refuse_doctype(self, *_: object) -> None:
        # Entities can expand without limit or read other files, and no workbook needs them.
        raise self.damaged("it declares XML entities")
