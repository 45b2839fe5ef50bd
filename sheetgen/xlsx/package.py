"""The zip and XML layers of an untrusted .xlsx, with limits on both."""

import io
import posixpath
import zipfile
import zlib
from collections.abc import Callable
from xml.parsers import expat

from sheetgen.core.errors import SheetgenError

MAX_FILE_BYTES = 300_000_000
MAX_EXPANDED_BYTES = 2_000_000_000
MAX_PARTS = 10_000
# Real worksheets shrink 5 to 15 times. A large part that shrinks far more is padding.
MAX_RATIO = 100
SMALL_PART_BYTES = 8_000_000

_COMPOUND_FILE = bytes.fromhex("d0cf11e0a1b11ae1")
_SAVE_AS = "Open it in a spreadsheet program and save it as .xlsx."
#: What reading a damaged .zip raises.
ZIP_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, ValueError, RuntimeError)
# LookupError and ValueError also come from cells whose attributes or numbers make no sense.
_DAMAGE = (*ZIP_DAMAGE, expat.ExpatError, LookupError)

StartHandler = Callable[[str, dict[str, str]], None]


def local(tag: str) -> str:
    """A tag or attribute without its namespace prefix."""
    return tag[tag.find(":") + 1 :]


def too_large(label: str, how: str) -> SheetgenError:
    return SheetgenError(f"{label}: is too large to check ({how}). Remove what was added to it, in a copy.")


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
        if any(part.flag_bits & 1 for part in parts):
            raise self.refusal("is encrypted. Save a copy without the password.")
        self._check_size(parts)
        self._left = MAX_EXPANDED_BYTES

    def _check_signature(self, content: bytes) -> None:
        if content.startswith(_COMPOUND_FILE):
            if "EncryptedPackage".encode("utf-16-le") in content:
                raise self.refusal("is encrypted. Save a copy without the password.")
            raise self.refusal(f"is an old .xls file, or is encrypted. {_SAVE_AS}")
        if not content:
            raise self.damaged("it is empty")
        if not content.startswith(b"PK"):
            raise self.refusal("is not an .xlsx workbook. Give an .xlsx workbook.")

    def _check_size(self, parts: list[zipfile.ZipInfo]) -> None:
        expanded = sum(part.file_size for part in parts)
        allowed = SMALL_PART_BYTES + MAX_RATIO * sum(part.compress_size for part in parts)
        if len(parts) > MAX_PARTS or expanded > min(allowed, MAX_EXPANDED_BYTES):
            raise too_large(self.label, f"it unpacks to {expanded / 1e6:,.0f} MB in {len(parts):,} parts")

    def refusal(self, reason: str) -> SheetgenError:
        return SheetgenError(f"{self.label}: {reason}")

    def damaged(self, how: str) -> SheetgenError:
        return self.refusal(f"is damaged ({how}). Get a new copy of the file.")

    def __contains__(self, part: str) -> bool:
        return part.lower() in self._parts

    def main_part(self) -> str:
        """The name of the part that lists the sheets."""
        if "mimetype" in self:
            raise self.refusal(f"is an OpenDocument file. {_SAVE_AS}")
        main = next((part for kind, part in self.relations("").values() if kind == "officeDocument"), "")
        if main.endswith(".bin"):
            raise self.refusal(f"is a binary .xlsb workbook. {_SAVE_AS}")
        if "workbook" not in main.lower():
            raise self.refusal("is not an .xlsx workbook. Give an .xlsx workbook.")
        return main

    def relations(self, part: str) -> dict[str, tuple[str, str]]:
        """The (kind, part) that each id of a part points to. Links to the outside are left out."""
        folder, name = posixpath.split(part)
        found: dict[str, tuple[str, str]] = {}

        def start(tag: str, attributes: dict[str, str]) -> None:
            if local(tag) == "Relationship" and attributes.get("TargetMode") != "External":
                target = posixpath.normpath(posixpath.join("/", folder, attributes["Target"]))
                found[attributes["Id"]] = attributes["Type"].rpartition("/")[2], target.lstrip("/")

        if (listing := posixpath.join(folder, "_rels", name + ".rels")) in self:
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
        parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = start, end, text
        parser.StartDoctypeDeclHandler = self._refuse_doctype
        try:
            with self._zip.open(entry) as stream:
                while chunk := stream.read(1 << 20):
                    parser.Parse(chunk, False)
            parser.Parse(b"", True)
        except (*_DAMAGE, OSError):
            raise self.damaged(f"its part {part!r} cannot be read") from None

    def _refuse_doctype(self, *_: object) -> None:
        # Entities can expand without limit or read other files, and no workbook needs them.
        raise self.damaged("it declares XML entities")
