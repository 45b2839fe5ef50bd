"""Whether a rewritten formula still gives the reference's value when the data and inputs change.

Each is tried in a spare column of a repaired copy, so that no other fault can make it look wrong or right.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from sheetgen.audit.cells import MAX_COLUMNS, Address, Book, Value
from sheetgen.audit.clean import Formula, clean_copy
from sheetgen.audit.described import Described, Spot
from sheetgen.audit.engines import recalculate_many
from sheetgen.audit.excerpt import areas_read
from sheetgen.audit.givens import is_rolling_data, reference_for
from sheetgen.expected import disagreeing
from sheetgen.formula.blocks import Block, Role

#: Each seed gives a change and its mirror image, so that errors of both signs occur.
_SEEDS = (1, 2)
_SPREAD = 0.5

Overrides = dict[Address, Value | Formula]


def probe(
    described: Described, book: Book, given: dict[str, Any], spots: list[Spot], engine: str, seconds: float
) -> dict[Spot, bool]:
    """Whether each formula agrees. One that no trial could judge is left out. `book` is the excerpt."""
    trials = []
    for changed in _changed_givens(described, given):
        if (expected := reference_for(described, changed)) is not None:
            trials.append((changed, expected))
    spare = _spare_columns(described, book, spots)
    fixed = _repairs(described, book, trials[0][1]) if trials else {}
    for spot in spots:
        at = described.address(spot)
        is_array = (at.row, at.col) in book.sheets[at.sheet].arrays
        fixed[at._replace(col=spare[at.sheet, at.col])] = Formula(str(book.formula(at)), is_array)
    copies = [clean_copy(book, fixed | _typed(described, changed)) for changed, _ in trials]
    by_block: dict[str, list[Spot]] = {}
    for spot in spots:
        by_block.setdefault(spot.name, []).append(spot)
    verdicts: dict[Spot, bool] = {}
    for (_, expected), values in zip(trials, recalculate_many(copies, engine, seconds=seconds), strict=True):
        for name, own in by_block.items():
            block, place = described.blueprint.blocks[name], described.places[name]
            undefined, wrong = (
                set(disagreeing(block, expected, values.column(place.sheet, place.row, col, block.length)))
                for col in (place.col, spare[place.sheet, place.col])
            )
            for spot in (spot for spot in own if spot.row not in undefined):
                verdicts[spot] = verdicts.get(spot, True) and spot.row not in wrong
    return verdicts


def _spare_columns(described: Described, book: Book, spots: list[Spot]) -> dict[tuple[str, int], int]:
    """An unused and unread column for each column that has a rewritten formula."""
    addresses = [described.address(spot) for spot in spots]
    used = {col for sheet in book.sheets.values() for col in (*sheet.values, *sheet.formulas)}
    edges = {(area.left, area.right) for at in addresses for area in areas_read(book, at)}
    used.update(col for left, right in edges if right - left < 1000 for col in range(left, right + 1))
    last = max(place.col for place in described.places.values())
    # Every other column, since an engine may spill a range's worth of results to the right.
    free = (col for col in (*range(last + 2, MAX_COLUMNS, 2), *range(MAX_COLUMNS)) if col not in used)
    return dict(zip(dict.fromkeys((at.sheet, at.col) for at in addresses), free, strict=False))


def _repairs(described: Described, book: Book, expected: Any) -> Overrides:
    """What puts every formula, label and empty cell back as it should be."""
    repairs: Overrides = {}
    for block in described.blueprint.blocks.values():
        found, stored = described.contents(block)
        proper: dict[int, Value | Formula] = {
            row: None for row in range(block.length) if found[row] or stored[row] is not None
        }
        labels = block.values_from(expected)
        for part in block.parts:
            texts = described.expected_formulas(block, part) if part.expr else None
            for number, row in enumerate(part.rows):
                proper.pop(row, None)
                if texts and texts[number] != found[row]:
                    proper[row] = Formula(texts[number])
                elif part.role == Role.KEY:
                    proper[row] = labels[row]
        repairs |= {described.address(Spot(block.name, row)): content for row, content in proper.items()}
    return repairs


def _typed(described: Described, changed: dict[str, Any]) -> Overrides:
    typed: Overrides = {}
    for name, numbers in changed.items():
        block = described.blueprint.blocks[name]
        for part in block.parts if block.unit != "text" else ():
            for row in part.rows if part.role in (Role.DATA, Role.INPUT) else ():
                typed[described.address(Spot(name, row))] = (
                    None if np.isnan(numbers[row]) else float(numbers[row])
                )
    return typed


def _changed_givens(described: Described, given: dict[str, Any]) -> Iterator[dict[str, Any]]:
    for number, (seed, sign) in enumerate((seed, sign) for seed in _SEEDS for sign in (1, -1)):
        rng, changed = np.random.default_rng(seed), dict(given)
        for name, numbers in given.items():
            block = described.blueprint.blocks[name]
            if block.unit not in ("text", "date"):
                changed[name] = _changed(block, numbers, sign * rng.uniform(-1, 1, block.length))
            if is_rolling_data(described, block):
                # From nearly the present fill to a full sheet.
                built = described.blueprint.specs[name.removesuffix("value")].n
                changed[name][built + (block.length - built) * number // (2 * len(_SEEDS) - 1) :] = np.nan
        yield changed


def _changed(block: Block, numbers: Any, draws: Any) -> Any:
    """Data swing widely. Inputs shrink a little, which keeps a level or a weight within its bounds."""
    sizes = np.abs(numbers[np.isfinite(numbers) & (numbers != 0)])
    typical = float(np.median(sizes)) if len(sizes) else 0.1
    base = np.where(np.isfinite(numbers) & (numbers != 0), numbers, typical)
    changed = np.full(block.length, np.nan)
    for part in block.parts:
        rows = slice(part.rows.start, part.rows.stop)
        if part.role == Role.DATA:
            changed[rows] = base[rows] * np.exp(_SPREAD * draws[rows])
        elif part.role == Role.INPUT:
            changed[rows] = base[rows] * (0.85 + 0.1 * draws[rows])
    return changed
