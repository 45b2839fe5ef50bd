"""A workbook's description of itself, from which it is audited whatever later templates say.

It is JSON in a column of cells, because spreadsheet programs keep cells and drop other parts.
Defined names, which they keep right through edits, say where it and each block lie.
"""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from sheetgen.core.errors import SheetgenError
from sheetgen.core.formats import too_new
from sheetgen.core.spec import Spec
from sheetgen.formula.blocks import Block
from sheetgen.formula.serial import dump_block, load_block
from sheetgen.version import __version__

#: The version of the workbook format that this release writes and the newest that it reads.
FORMAT = 2
_LINE = 2_000
_MALFORMED = (ValueError, KeyError, TypeError, AttributeError, RecursionError)


@dataclass(frozen=True)
class Blueprint:
    #: By the prefix of their blocks' names: "" for a single series; "s1." and so on for several.
    specs: Mapping[str, Spec]
    blocks: Mapping[str, Block]
    #: What else the workbook says of itself: its template, or whose exercise it is.
    about: Mapping[str, Any] = field(default_factory=dict)
    format: int = FORMAT

    def dump(self) -> list[str]:
        """Cells of text: a header, then pieces that join into one JSON list."""
        specs = {prefix: spec.dump() for prefix, spec in self.specs.items()}
        items = [{"specs": specs, "about": self.about}, *map(dump_block, self.blocks.values())]
        texts = [("," if number else "[") + _json(item) for number, item in enumerate(items)]
        texts[-1] += "]"
        header = {"sheetgen": __version__, "format": self.format, "sha256": _digest(texts)}
        return [
            _json(header),
            *(text[at : at + _LINE] for text in texts for at in range(0, len(text), _LINE)),
        ]

    @staticmethod
    def load(cells: Sequence[object]) -> "Blueprint":
        """From those cells; empty ones are passed over. The caller adds the file's name to errors."""
        try:
            first, *texts = (str(cell) for cell in cells if cell is not None)
            header = json.loads(first)
            if (version := header["format"]) > FORMAT:
                raise SheetgenError(too_new(version, FORMAT))
            if header["sha256"] != _digest(texts):
                raise ValueError("changed")
            head, *items = json.loads("".join(texts))
        except _MALFORMED:
            raise SheetgenError(
                "its Blueprint sheet has been changed, so it cannot be audited. "
                "Restore that sheet from an earlier copy."
            ) from None
        try:
            if head.keys() != {"specs", "about"}:
                raise ValueError("not of this release")
            specs = {prefix: Spec.load(spec) for prefix, spec in head["specs"].items()}
            blocks = map(load_block, items)
            return Blueprint(specs, {block.name: block for block in blocks}, dict(head["about"]), version)
        except _MALFORMED:
            # The checksum holds, so this is as some sheetgen wrote it.
            raise SheetgenError(
                f"it uses a setting or method that sheetgen {__version__} does not know. Upgrade sheetgen."
            ) from None


def _json(item: object) -> str:
    # Spreadsheet files use _x0041_ as an escape, and programs differ in how they undo it.
    return json.dumps(item, separators=(",", ":")).replace("_x", "_\\u0078")


def _digest(texts: list[str]) -> str:
    return hashlib.sha256("".join(texts).encode()).hexdigest()
