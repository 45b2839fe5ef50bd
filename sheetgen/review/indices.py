"""The tables of indices that are made from the season averages, and their use on each period."""

import re
from collections.abc import Callable, Iterator

import numpy as np

from sheetgen.reference.case import Floats
from sheetgen.review.cells import Cells
from sheetgen.review.chain import Chain, anchored, listed
from sheetgen.review.fits import REGRESSIONS
from sheetgen.review.step import Blame, Get, Rule, Step, close
from sheetgen.review.tables import find_table, pasted_near, stands_alone
from sheetgen.review.tracks import ACROSS, DOWN, run_through
from sheetgen.xlsx.book import Address

_NAME = "season_index"
_LOOKUPS = frozenset({"VLOOKUP", "HLOOKUP", "XLOOKUP", "LOOKUP", "INDEX"})


def add_tables(chain: Chain, source: Step, exclude: set[Address]) -> None:
    """Normalized, scaled to percent, or rounded and typed: each is made from the one before."""
    for _ in range(3):
        before = chain.tables[-1]
        of_data = source is chain.data and len(chain.tables) == 1
        table = _next_table(chain, source, before, of_data, exclude | chain.claimed())
        if not table:
            return
        chain.tables.append(chain.add(table))


def _next_table(
    chain: Chain, source: Step, before: Step, of_data: bool, exclude: set[Address]
) -> Step | None:
    book = chain.book
    rules = [*normalizations(chain, source), *([] if of_data else _copies(chain, before))]
    # Exact copies add nothing, and are checked where they are used.
    copies = {at for value in before.values for at in book.holding(value)}
    seasons = {at: season for season, at in before.cells.items()}
    hints = {}
    for at in book.readers(seasons, ranges=False):
        own = [seasons[operand] for operand in book.operands(at) if operand in seasons]
        if (
            own
            and at not in copies
            and not _reads_time(chain, at)
            and (of_data or _is_index(chain, at, before))
        ):
            hints[at] = own[0]
    if step := find_table(
        chain, _NAME, rules, hints, exclude, lambda step: _adds_something(chain, step, before, hints)
    ):
        _blame_the_mean(chain, step, before)
        return step
    for rule in rules if before.cells else ():
        for cells in pasted_near(book, Step(_NAME, rule, book).expected, exclude):
            if not copies.issuperset(cells.values()):
                return max((Step(_NAME, rule, book, cells) for rule in rules), key=_closeness)
    return None


def _blame_the_mean(chain: Chain, table: Step, before: Step) -> None:
    """Where an index is rightly made from a mean that has a cell of its own, and that is wrong."""
    book, form = chain.book, chain.form_of(table.values)
    for season in table.wrong:
        average, due = before.values[season], table.expected[season]
        for at in book.operands(table.cells[season]):
            made = np.array(form.remove(average, book.number(at)))
            if book.ranges(at) and at not in before.cells.values() and close(table.values[season], made):
                message = "It is not the mean of all the figures: its range slid, or is too short."
                table.blames[season] = [Blame(at, message, form.remove(average, due))]


def _closeness(step: Step) -> tuple[float, float]:
    return step.share, -float(np.nansum(abs(step.values - step.expected)))


def _adds_something(chain: Chain, table: Step, before: Step, hints: dict[Address, int]) -> bool:
    book, cells = chain.book, list(table.cells.values())
    linked = not hints.keys().isdisjoint(cells)
    if table.share < 0.5:
        # Only a formula's references speak for it, so it must be used, and be no stretch of a long column.
        move = DOWN if cells[0].col == cells[1].col else ACROSS
        alike = [
            at
            for at in run_through(book, cells[0], move)
            if book.words(at).shape == book.words(cells[0]).shape
        ]
        if not table.right and not abs(np.corrcoef(table.values, before.values)[0, 1]) > 0.9:
            return False
        room = len(run_through(book, before.cells[0], move)) if before.cells else 0
        return (
            linked
            and len(alike) <= max(chain.period, room) + 1
            and bool(table.right or set(book.readers(cells)) - set(cells))
        )
    differs = not close(table.values, before.values).all()
    return (
        not before.cells
        or (linked and (differs or "normalized" in table.rule.says))
        or (differs and stands_alone(chain, table))
    )


def _reads_time(chain: Chain, at: Address) -> bool:
    return any(chain.frame.time_of(operand) is not None for operand in chain.book.operands(at))


def _is_index(chain: Chain, at: Address, table: Step) -> bool:
    """By its size."""
    value, size = chain.book.number(at), np.nanmax(abs(table.values))
    if chain.additive:
        return not abs(value) > 2.5 * size
    return not (value < 0 or (value > 4 * size and value > 0.3 * np.nanmean(chain.frame.y)))


def normalizations(chain: Chain, source: Step) -> list[Rule]:
    before, of_data = chain.tables[-1], source is chain.data and len(chain.tables) == 1

    def rule(center: Callable[[Get], float], spelled: str, additive: bool, scale: float) -> Rule:
        def compute(get: Get) -> Floats:
            return get(before) - center(get) if additive else get(before) / center(get) * scale

        spelled = anchored(spelled)
        tail = f"-{spelled}" if additive else f"/{spelled}" + ("" if scale == 1 else f"*{scale:g}")
        says = {"normalized": True} | ({"baseline": "mean"} if of_data else {})
        return Rule(compute, lambda season: f"={before.ref(season)}{tail}" if before.cells else "", says)

    centers: list[tuple[Callable[[Get], float], str]] = [
        (lambda get: float(get(before).mean()), f"AVERAGE({listed(before.cells.values())})"),
        (lambda get: float(np.nanmean(get(source))), f"AVERAGE({listed(source.cells.values())})"),
    ]
    if not chain.additive:
        centers.append(
            (
                lambda get: float(np.exp(np.log(get(before)).mean())),
                f"GEOMEAN({listed(before.cells.values())})",
            )
        )
    scales = (1,) if chain.additive else (1, 100)
    return [rule(center, spelled, chain.additive, scale) for center, spelled in centers for scale in scales]


def _copies(chain: Chain, before: Step) -> Iterator[Rule]:
    def rule(factor: float, tail: str) -> Rule:
        return Rule(lambda get: get(before) * factor, lambda season: f"={before.ref(season)}{tail}")

    yield rule(1, "")
    if not chain.additive:
        yield rule(100, "*100") if chain.form_of(before.values).scale == 1 else rule(0.01, "/100")


def usable(chain: Chain) -> list[Step]:
    """The tables that may be applied, the most finished first. Averages of the data are no indices."""
    return chain.tables[: 0 if chain.named("ratio") is None else None : -1]


def by_period(chain: Chain, table: Step) -> Rule:
    return Rule(
        lambda get: get(table)[chain.season],
        lambda t: f"={anchored(table.ref(t % chain.period))}",
        {"table": table},
    )


def _line_of(book: Cells, table: Step) -> list[Address]:
    """A table's cells, with those that it was filled on into."""
    cells = list(table.cells.values())
    return cells and run_through(book, cells[0], DOWN if cells[0].col == cells[1].col else ACROSS)


def add_row_index(chain: Chain) -> Step | None:
    """The index beside each period."""
    book, tables = chain.book, usable(chain)
    values = {book.number(at) for table in tables for value in table.values for at in book.holding(value)}
    lookups = set(book.readers(at for table in tables for at in _line_of(book, table)))
    pasted = {
        track.at(t)
        for track, length in chain.frame.cycles.items()
        if length == chain.period
        for t in range(chain.n)
    }

    reach = {table: 0.7 * np.nanstd(table.values) for table in tables}

    def evidence(at: Address, t: int) -> float:
        number = book.number(at)
        if number in values or (at in lookups and not _reads_time(chain, at) and not number):
            return 0.7
        picks = book.words(at).functions & _LOOKUPS and not re.search(r"[*/+]", book.words(at).shape)
        if picks and at in lookups and not _reads_time(chain, at):
            return 0.5
        if book.is_error(at) or not number:
            return 0.35 * (at in book.formulas and not _reads_time(chain, at))
        near = at in pasted and any(
            abs(number - table.values[t % chain.period]) < reach[table] for table in tables
        )
        return 0.5 * (near and bool(book.readers([at], ranges=False)))

    step = chain.find("index", [by_period(chain, table) for table in tables], evidence, anywhere=False)
    if step and (
        step.right
        or (
            step.book.numbers.keys() >= set(step.cells.values())
            and np.nanstd(step.values[: chain.n]) > 0
            and step.values[: chain.n].all()
        )
    ):
        return chain.add(step)
    return None


def add_adjusted(chain: Chain) -> None:
    book, data, row_index = chain.book, chain.data, chain.named("index")
    indices = [
        *filter(None, [row_index]),
        *(Step("index", by_period(chain, table), book) for table in usable(chain)),
    ]
    holders = {at for step in (*indices, *chain.tables) for at in step.cells.values()}
    values = np.concatenate([table.values for table in usable(chain)])
    form = chain.form_of(indices[0].values)

    def rule(index: Step) -> Rule:
        own = chain.form_of(index.values)
        return Rule(
            lambda get: own.remove(get(data), get(index)),
            lambda t: own.removal(data.ref(t), index.ref(t)),
            index.rule.says,
        )

    def evidence(at: Address, t: int) -> float:
        operands = book.operands(at)
        if not any(chain.frame.time_of(operand) is not None for operand in operands):
            return 0
        if close(form.remove(data.values[t], values), np.array(book.number(at))).any():
            return 0.7  # With another season's index.
        if close(form.restore(data.values[t], values), np.array(book.number(at))).any():
            return 0.5  # With the season put in once more.
        if len(operands) != 2 or book.ranges(at):
            return 0
        if book.is_error(at) or book.number(at) == data.values[t]:
            return 0.3 * any(operand not in book.numbers for operand in operands)
        fitted = any(book.words(reader).functions & REGRESSIONS for reader in book.readers([at]))
        return 0.5 * (fitted and not holders.isdisjoint(operands))

    if chain.n > chain.period + 1 and (step := chain.find("adjusted", map(rule, indices), evidence)):
        step.partial = True
        # Found by its values, it may stand in a table apart, with an index column of its own.
        if not row_index and chain.frame.adopt(step.cells) and add_row_index(chain):
            add_adjusted(chain)
        else:
            chain.add(step)
