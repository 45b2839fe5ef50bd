"""Trying each series of a workbook as the data of a chain, and keeping the chains that hold up."""

import time
from collections.abc import Iterable, Iterator

import numpy as np

from sheetgen.core.errors import counted
from sheetgen.review import averages, baseline, forecast, indices, judging, trend
from sheetgen.review.averages import Gatherers
from sheetgen.review.candidates import Candidate
from sheetgen.review.cells import Cells
from sheetgen.review.chain import FORMS, Chain
from sheetgen.review.detrending import Detrending, detrendings, is_level
from sheetgen.review.moving_average import Window, window_of
from sheetgen.review.step import Step, close
from sheetgen.review.tables import pasted_near
from sheetgen.review.tracks import Frame
from sheetgen.xlsx.book import Address

_SECONDS = 30
_USUAL_PERIODS = {4, 7, 12}
#: The score of four steps that are all right.
_WHOLE = 6


def find_chains(
    cells: Cells, candidates: Iterable[Candidate], period: int | None
) -> tuple[list[Chain], bool]:
    """The chains, and whether every series was tried within the time limit."""
    deadline = time.monotonic() + _SECONDS
    found: list[Chain] = []
    settled = set[Address]()
    # Typed figures come first. What follows from a whole chain's seasons is a result, and no data.
    for track, n in sorted(
        candidates, key=lambda candidate: len(cells.upstream([candidate[0].at(candidate[1] // 2)]))
    ):
        if time.monotonic() > deadline:
            return _best(cells, found), False
        if track.at(n // 2) in settled:
            continue
        chains = list(_chains(Frame(cells, track, n), period))
        for first, last in {span for chain in chains if (span := _span_in_use(chain))}:
            for chain in _chains(Frame(cells, track.through(track.at(first), 0), last - first + 1), period):
                chain.notes.append(
                    f"{counted(n - chain.n, 'figure')} next to the data, which the indices leave out"
                )
                chains += [] if any(step.wrong for step in chain.steps) else [chain]
        found += chains
        if chains and _score(best := max(chains, key=_score))[0] > _WHOLE:
            second = best.named("adjusted") or best.data  # A second season may be taken out of these.
            settled |= (
                cells.downstream(best.tables[0].cells.values())
                .union(best.claimed())
                .difference(second.cells.values(), best.data.cells.values())
            )
    return _best(cells, found), True


def _best(cells: Cells, found: list[Chain]) -> list[Chain]:
    """Of the readings of the same cells the best, in the workbook's order."""
    kept: list[Chain] = []
    for chain in sorted(found, key=_score, reverse=True):
        if not any(_overlap(chain, other) for other in kept):
            kept.append(chain)
    order = list(cells.book.sheets)
    return sorted(kept, key=lambda chain: (order.index((at := chain.frame.data.start).sheet), at))


def _chains(frame: Frame, period: int | None) -> Iterator[Chain]:
    hinted = {frame.data.wrap} if frame.data.wrap else _USUAL_PERIODS | set(frame.cycles.values())
    for found, window in _ways(frame):
        values = found.form.remove(frame.y, found.baseline) if found else frame.y
        track = found.ratio_track if found else frame.data
        gatherers = Gatherers(frame, track, frame.values(track) if track else values)
        periods = (
            hinted if frame.data.wrap else hinted | gatherers.periods | ({window.length} if window else set())
        )
        for length in [period] if period else sorted(periods):
            if 2 <= length <= frame.n and _may_have_seasons(frame, gatherers, length, values, window):
                for additive in [found.form.additive] if found else [False, True]:
                    if chain := _follow(Chain(frame, length, additive), found, window, gatherers):
                        yield chain


def _ways(frame: Frame) -> Iterator[tuple[Detrending | None, Window | None]]:
    """Each way in which the trend may have been taken out; None for the simple-average method."""
    yield None, None
    used = set()
    for found in detrendings(frame):
        track = found.baseline_track
        used.add(track)
        yield found, window_of(frame.y, found.baseline, frame.slack(track) if track else 0.0)
    mean = np.full(frame.n, np.nanmean(frame.y))
    for form in FORMS:
        for track in frame.holding(form.remove(frame.y, mean))[:1]:
            if (
                not frame.cells.areas.get(track.start)
                and close(frame.values(track), form.remove(frame.y, mean), 0.01).all()
            ):
                yield Detrending(form, mean, None, track), None
    # The ratios may stand in a grid, or inside the averages' formulas.
    centered = frame.cells.formulas.keys()
    for track in frame.beside(frame.data):
        if (
            track not in used
            and track.at(frame.n // 2) in centered
            and is_level(frame, values := frame.values(track))
        ):
            ratios = (
                form
                for form in FORMS
                if sum(bool(frame.cells.holding(form.remove(frame.y[t], values[t]))) for t in frame.sample)
                > 3
            )
            for form in ratios:
                if window := window_of(frame.y, values, frame.slack(track)):
                    yield Detrending(form, values, track, None), window


def _may_have_seasons(
    frame: Frame,
    gatherers: Gatherers,
    period: int,
    values: np.typing.NDArray[np.float64],
    window: Window | None,
) -> bool:
    """A quick look, which spares most series the search."""
    if window and window.length % period == 0 and frame.n >= 2 * period - 1:
        return True
    if len(gatherers.seasons(period)) >= 0.6 * period:
        return True
    if frame.n < 2 * period - 1:
        return False
    if period in frame.cycles.values() and window:
        return True
    means = np.array([np.nanmean(values[season::period]) for season in range(period)])
    if any(pasted_near(frame.cells, means, set(gatherers.times))):
        return True
    forms = (means, means / means.mean(), means / np.nanmean(values))
    return any(
        sum(bool(frame.cells.holding(mean)) for mean in form[:12]) >= min(period, 12) / 2 for form in forms
    )


def _follow(
    chain: Chain, found: Detrending | None, window: Window | None, gatherers: Gatherers
) -> Chain | None:
    source = baseline.add_ratios(chain, found, window) if found else chain.data
    copies = set(gatherers.times) - set(gatherers.members)
    first = averages.find(chain, source, gatherers)
    chain.tables.append(
        chain.add(first or Step("season_average", averages.rules(chain, source)[0], chain.book))
    )
    if not np.nanstd(chain.tables[0].values) > 1e-9 or (
        (found or not first) and chain.n < 2 * chain.period - 1
    ):
        return None
    indices.add_tables(chain, source, copies)
    if (
        not first
        and (len(chain.tables) == 1 or chain.tables[1].share < 1)
        and (first := averages.stale(chain, source, gatherers))
    ):
        del chain.steps[-len(chain.tables) :]
        chain.tables[:] = [chain.add(first)]
        indices.add_tables(chain, source, copies)
    if not indices.usable(chain):
        return None
    if not any(table.cells for table in chain.tables):
        chain.tables += [
            Step("season_index", rule, chain.book) for rule in indices.normalizations(chain, source)[:1]
        ]
    indices.add_row_index(chain)
    indices.add_adjusted(chain)
    if not _is_a_chain(chain, window):
        return None
    trend.add_columns(chain)
    forecast.add(chain)
    judging.finish(chain)
    return chain if _is_a_chain(chain, window) else None


def _is_a_chain(chain: Chain, window: Window | None) -> bool:
    """Values alone agree by chance more often than references do, so they need a step more."""
    steps = [step for step in chain.steps if step.cells]
    feeders = chain.book.upstream(chain.data.cells.values())
    if any(not feeders.isdisjoint(step.cells.values()) for step in steps):
        return False  # The figures taken for data are a result.
    seasonal = [step for step in steps if step in chain.tables or step.name == "index"]
    if not seasonal:
        return bool(
            window
            and window.double
            and window.length == chain.period > 2
            and len(steps) > 1
            and steps[-1].share > 0.5
        )
    if not any(table.cells for table in chain.tables) and not (window and seasonal[0].share > 0.6):
        return False
    if not chain.named("ratio") and not (
        len(chain.tables) > 1
        and (chain.tables[1].share > 0.5 or chain.named("index") or chain.named("adjusted"))
    ):
        return False
    if chain.says["baseline"] == "other" and chain.tables[0].share < 0.75:
        return False
    if (ratio := chain.named("ratio")) and ratio.cells and ratio.share < 0.4 and not window:
        return False
    if 2 * sum(step.share > 0.5 for step in steps) < len(steps) - 1:
        return False
    line, size = chain.named("line"), np.nanmax(abs(chain.frame.y))
    if (
        line
        and not ratio
        and chain.says["coefficients"] != "live"
        and abs(line.values[: chain.n]).mean() > 2 * size
    ):
        return False  # Ratios, and no data: the line is of other figures altogether.
    whole = not any(value % 1 for step in seasonal for value in chain.book.array(step.cells.values()))
    if whole and not any(chain.book.areas.get(at) for at in seasonal[0].cells.values()):
        return False  # Counters and labels agree by chance.
    linked = any(chain.book.areas.get(at) for step in seasonal for at in step.cells.values())
    return len(steps) >= (2 if linked or all(step.share == 1 for step in steps) else 3) and sum(
        step.share > 0.5 for step in steps
    ) >= (1 if linked else 2)


def _span_in_use(chain: Chain) -> tuple[int, int] | None:
    """The data that the indices draw on, if figures before or after them are held out or are no data."""
    if not any(step.wrong for step in chain.steps):
        return None
    read = chain.book.upstream(
        at
        for step in chain.steps
        if step in chain.tables or step.name in ("cma", "ratio")
        for at in step.cells.values()
    )
    times = [t for t, at in chain.data.cells.items() if at in read]
    if chain.frame.data.wrap and times[:1] != [0]:
        return None
    return (times[0], times[-1]) if times and 2 * chain.period <= times[-1] - times[0] + 1 < chain.n else None


def _score(chain: Chain) -> tuple[float, ...]:
    """Each kind of step counts once: for being there, and for being right."""
    kinds: dict[str, list[float]] = {}
    for step in (step for step in chain.steps if step.cells):
        kinds.setdefault(step.name, []).append(step.share - 0.3 * bool(step.wrong))
    doubts = 0.5 * any(step.blames for step in chain.steps) + 2 * (chain.says["baseline"] == "other")
    read = chain.book.readers(chain.data.cells.values(), ranges=False)
    return (
        round(sum(0.6 + float(np.mean(shares)) for shares in kinds.values()) - doubts, 2),
        chain.n,
        len(read),
    )


def _overlap(chain: Chain, better: Chain) -> bool:
    """Chains may share their data and moving average, but not their seasons."""

    def seasonal(one: Chain) -> set[object]:
        names = ("ratio", "season_average", "season_index", "index", "adjusted")
        return {at for step in one.steps if step.name in names for at in step.cells.values()}

    derived = better.claimed().difference(better.data.cells.values())
    # A second season may be taken out of a first chain's results, but a chance likeness is likelier.
    doubtful = _score(chain)[0] < _WHOLE or any(step.wrong for step in chain.steps)
    data = chain.book.upstream(chain.data.cells.values())
    if (
        _score(chain)[0] < _WHOLE <= _score(better)[0]
        and data & better.claimed()
        and any(step.wrong for step in chain.steps)
    ):
        return True
    return bool(seasonal(chain) & (seasonal(better) | derived) or (doubtful and derived & data))
