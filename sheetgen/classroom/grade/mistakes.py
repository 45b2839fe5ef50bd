"""Naming the mistake behind a wrong cell, from what its formula gave in the trials and from its text."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import chain
from typing import Any

import numpy as np

from sheetgen.audit.built_workbook import Spot
from sheetgen.classroom.assign.instructions import BASES, meaning
from sheetgen.classroom.grade.marks import Diagnosed, Mistake
from sheetgen.classroom.grade.precedents import Work
from sheetgen.classroom.grade.slips import Row, slips
from sheetgen.core.errors import listing
from sheetgen.core.series import seasons
from sheetgen.core.text import printable
from sheetgen.formula.blocks import Unit
from sheetgen.formula.expr import Call, Cell, Fixed, Whole, references
from sheetgen.reference.decomposition.classical import centered
from sheetgen.xlsx import tokenizer
from sheetgen.xlsx.book import CellError, Value
from sheetgen.xlsx.comparison import compare
from sheetgen.xlsx.tokenizer import function_name, postfix, tokenize

Right = Mapping[str, Any]

_UNNORMALIZED = {
    "season_index": "season_average",
    "index": "season_average_by_row",
    "start_index": "start_average",
}
DELETED_CELL = Mistake.ERROR, "It refers to a cell that was deleted."
_SIGNS = {"*": "×", "-": "−"}
#: These take the figures first and the time second.
_LINES = {"SLOPE", "INTERCEPT", "LINEST", "TREND", "FORECAST", "FORECAST.LINEAR", "LOGEST", "GROWTH"}


def typed_mistake(content: Value) -> Diagnosed:
    """Of a cell that holds something, but no formula."""
    if isinstance(content, str) and _reads_as_formula(content.strip()):
        return Mistake.TEXT, "This is text. Start a formula with =, in a cell that is not formatted as Text."
    return Mistake.PASTED, "This is typed or pasted. Only a formula earns marks."


def _number(value: Value) -> float:
    return value if isinstance(value, float | int) else math.nan


def _reads_as_formula(text: str) -> bool:
    try:
        return any(token.kind == "reference" for token in postfix(tokenize(text)))
    except ValueError:
        return False


class Diagnosis:
    """Of one cell, which has a formula and is wrong."""

    def __init__(self, work: Work, trials: Sequence[Right], spot: Spot, results: Sequence[Value]) -> None:
        self.work, self.trials, self.spot, self.results = work, trials, spot, results
        self.block, self.spec = work.task.blocks[spot.name], work.task.spec
        self.at = work.submission.cells[spot.name][spot.row]
        self.text = work.text(self.at)
        self.expr = work.task.expr(*spot)
        self.refs = list(references(self.expr)) if self.expr else []

    def circle(self, sound: Spot | None) -> Diagnosed:
        """Of a formula that reads backward, as one may whose reference slid."""
        circular = Mistake.CIRCULAR, "It depends on itself, or on a later step that needs it."
        return next(chain(self._filled_down(sound), self._usual_slips()), circular)

    def mistake(self, sound: Spot | None, working_formula: str) -> Diagnosed:
        """`sound` is a cell of the same step that is right, and `working_formula` the key's."""
        return next(self._candidates(sound, working_formula))

    def _candidates(self, sound: Spot | None, working_formula: str) -> Iterator[Diagnosed]:
        """Slips that the figures prove come before those that the text suggests."""
        first = self.results[0]
        filled = list(self._filled_down(sound))
        yield from self._ratio_to_average()
        if all(isinstance(result, float) for result in self.results):
            if len(set(self.results)) == 1 and self._gives(self._right, trials=1):
                advice = "It gives the same number whatever the data. Refer to the cells instead."
                yield Mistake.PASTED, advice
            yield from self._not_rounded()
            yield from self._not_normalized()
            # A range that slides off a season's ratios changes their count too.
            yield from self._wrong_count(unless_lower=bool(filled))
            yield from filled
            yield from self._usual_slips()
            yield from self._moving_average()
            yield from self._other_average()
            yield from self._scaled_or_moved()
            yield from self._incomplete()
        yield from filled
        yield from self._from_text(working_formula)
        yield from _swapped(self.work, self.spot, [ref.name for ref in self.refs if isinstance(ref, Whole)])
        yield from _too_early(
            self.work, self.spot, [n for ref in self.refs for n in self.work.task.spanned(ref)]
        )
        if isinstance(first, CellError):
            yield Mistake.ERROR, f"It gives {first}, even when the steps before it are right."
        if not isinstance(first, float):
            yield Mistake.OTHER, "It gives no number."
        if self._gives(self._right, trials=1):
            advice = "It is right for your data only. Look for a typed number or a cell picked by hand."
            yield Mistake.PASTED, advice
        if self._gives(self._right, within=2e-3):
            yield Mistake.ROUNDED, "It is close but not exact. Look for a rounded number or weight."
        wanted = meaning(self.work.task, self.spot.name, [self.spot.row])
        yield Mistake.OTHER, f"It gives another result. It should hold: {wanted}"

    def _right(self, right: Right, offset: int = 0) -> float:
        values, row = self.block.values_from(right), self.spot.row + offset
        return _number(values[row] if 0 <= row < len(values) else None)

    def _gives(self, value: Callable[[Right], Any], trials: int | None = None, within: float = 1e-8) -> bool:
        """Whether the formula gave this in every trial, or in the first few."""
        with np.errstate(all="ignore"):
            return all(
                isinstance(result, float) and math.isclose(result, value(right), rel_tol=within)
                for right, result in zip(self.trials[:trials], self.results, strict=False)
            )

    def _usual_slips(self) -> Iterator[Diagnosed]:
        if not self.results or self._gives(self._right):
            return
        with np.errstate(all="ignore"):
            by_trial = [list(slips(Row(self.spec, right, *self.spot))) for right in self.trials]
        for same in zip(*by_trial, strict=True):
            pairs = zip(self.results, same, strict=False)
            if all(math.isclose(_number(x), figure, rel_tol=1e-8) for x, (_, figure) in pairs):
                yield same[0][0]

    def _ratio_to_average(self) -> Iterator[Diagnosed]:
        base, averages = BASES.get(self.spec.options.indices), self.work.submission.cells.get("cma")
        if base and averages and self.spot.name == "ratio":
            areas = self.work.precedents[self.spot].areas
            if any(area.holds(averages[self.spot.row]) for area in areas):
                yield Mistake.REFERENCE, f"It compares with the moving average. This method uses {base}."

    def _not_rounded(self) -> Iterator[Diagnosed]:
        digits = self.spec.options.round_indices
        if digits is not None and isinstance(self.expr, Call) and self.expr.function == "ROUND":
            pairs = zip(self.trials, self.results, strict=True)
            if all(
                isinstance(x, float) and math.isclose(round(x, digits), self._right(own)) for own, x in pairs
            ):
                yield Mistake.NOT_ROUNDED, f"This method rounds it to {digits} decimals. Use ROUND."

    def _incomplete(self) -> Iterator[Diagnosed]:
        """It gives one of the figures that it should combine."""
        refs, blocks = self.refs, self.work.task.blocks
        for ref in (ref for ref in refs if isinstance(ref, Cell) and ref.rows_for(1) == range(1, 2)):
            own, row = blocks[ref.name], self.spot.row
            rest = list(dict.fromkeys(blocks[other.name].heading for other in refs if other.name != ref.name))
            if rest and self._gives(lambda right: _number(own.values_from(right)[row])):  # noqa: B023
                yield Mistake.INCOMPLETE, f"This is only {own.heading}. It leaves out {listing(rest)}."

    def _not_normalized(self) -> Iterator[Diagnosed]:
        source, row = _UNNORMALIZED.get(self.spot.name), self.spot.row
        if source and self.spec.options.normalize and self._gives(lambda right: right[source][row]):
            fix = "Scale" if self.spec.multiplicative else "Shift"
            total = self.spec.seasons * self.spec.neutral
            yield Mistake.NOT_NORMALIZED, f"This is the season's average. {fix} them to add up to {total}."

    def _season(self) -> int:
        beside = self.block.length != self.spec.seasons
        return int(seasons(self.spec, self.spot.row + 1)[-1]) - 1 if beside else self.spot.row

    def _wrong_count(self, unless_lower: bool) -> Iterator[Diagnosed]:
        name, first = self.spot.name, self.results[0]
        if name not in ("season_average", "season_count", "cma", "ma") or not first:
            return
        assert isinstance(first, float)
        is_window = name.endswith("ma")
        count = self.spec.seasons if is_window else int(self.trials[0]["season_count"][self._season()])
        if name == "season_count":
            if not unless_lower:
                advice = f"It counts {first:g}, but {count} of this season's periods have a ratio."
                yield Mistake.COUNT, advice
            return
        used = round(min(abs(self._right(self.trials[0]) * count / first), 1e6))
        if 0 < used < 1e6 and used != count and self._gives(lambda right: self._right(right) * count / used):
            what = f"the weights add up to {count}" if is_window else f"this season has {count} figures"
            yield Mistake.COUNT, f"It divides by {used}, but {what}."

    def _moving_average(self) -> Iterator[Diagnosed]:
        name, row, period = self.spot.name, self.spot.row, self.spec.seasons
        if name != "cma" and not (name.startswith("ma") and name[2:].isdigit()):
            return
        period = period if name == "cma" else int(name[2:])
        series = "log_value" if self.spec.options.model == "log" else "value"

        def plain(start: int, size: int) -> Callable[[Right], Any]:
            # At the ends such a window runs over blanks or the heading, which AVERAGE skips.
            return lambda right: right[series][max(start, 0) : start + size].mean()

        for size in (period, period + 1, period - 1):
            for start in range(row - size, row + 1):
                if start + size > 0 and self._gives(plain(start, size)):
                    yield self._plain_average(size, row - start, period)
        for offset in (-2, -1, 1, 2):
            if 0 <= (other := row + offset) < self.spec.n:
                found = [centered(right[series], period)[other] for right in self.trials]
                if all(
                    math.isclose(a, b)
                    for a, b in zip(found, self.results, strict=True)
                    if isinstance(b, float)
                ):
                    advice = "It is centered on another row. Put this period in the middle."
                    yield Mistake.NOT_CENTERED, advice

    def _plain_average(self, size: int, before: int, period: int) -> Diagnosed:
        said = f"This is a plain average of {size} periods, {before} of them before this one."
        if self.spot.name == "cma" and period % 2 == 0 and self.spec.options.moving_average == "equal":
            return Mistake.REFERENCE, f"{said} It should take {period}, {period // 2} of them before."
        if period % 2 == 0:
            fix = f"To center it, take {period + 1} periods and give the two at the ends half the weight."
            return Mistake.NOT_CENTERED, f"{said} {fix}"
        mistake = Mistake.NOT_CENTERED if size == period else Mistake.COUNT
        return mistake, f"{said} It should take {period}, with this one in the middle."

    def _other_average(self) -> Iterator[Diagnosed]:
        if self.spot.name != "season_average":
            return
        own = seasons(self.spec, self.spec.n) - 1 == self._season()
        for kind, average in (("mean", np.nanmean), ("median", np.nanmedian)):
            if self._gives(lambda right: average(right["ratio"][own])):  # noqa: B023 (called at once)
                yield Mistake.AVERAGE, f"This is the {kind}. It should hold: {self.block.meaning}"

    def _scaled_or_moved(self) -> Iterator[Diagnosed]:
        scale = self.spec.index_scale
        if self._gives(lambda right: -self._right(right)):
            yield Mistake.INVERTED, "It subtracts the wrong way round."
        for square in {1, scale, scale**2}:
            if self._gives(lambda right: square / np.float64(self._right(right))):  # noqa: B023
                yield Mistake.INVERTED, "It divides the wrong way round."
        for factor, word in ((100, "large"), (0.01, "small")):
            if self._gives(lambda right: self._right(right) * factor):  # noqa: B023
                is_share = self.block.unit == Unit.PERCENT
                fix = (
                    "The cell's format shows the percent."
                    if is_share
                    else "Check whether the indices are in percent."
                )
                yield Mistake.PERCENT, f"It is 100 times too {word}. {fix}"
        for offset, word in ((-1, "above"), (1, "below")):
            if self._gives(lambda right: self._right(right, offset)):  # noqa: B023
                yield Mistake.SHIFTED, f"This figure belongs in the row {word}."
        for digits in range(7):
            if self._gives(lambda right: round(self._right(right), digits)):  # noqa: B023
                advice = f"It rounds to {digits} decimals. Keep them all, and only format the cell."
                yield Mistake.ROUNDED, advice

    def _filled_down(self, sound: Spot | None) -> Iterator[Diagnosed]:
        if sound is None or not self.work.book.formula(self.at):
            return
        origin = self.work.submission.cells[sound.name][sound.row]
        text = self.work.text(origin)
        if not text or not self.expr or self.expr != self.work.task.expr(*sound):
            return
        stays = any(isinstance(ref, Whole | Fixed) for ref in self.refs)
        if self.text == text:
            advice = f"It reads the same cells as {origin.a1}. Drop the $ from what should move."
            yield Mistake.SPARE_ANCHOR, advice
        elif stays and self.work.is_filled_from(sound, self.spot):
            advice = f"Filled down from {origin.a1}, a reference moved that should stay put. Fix it with a $."
            yield Mistake.LOST_ANCHOR, advice

    def _from_text(self, working_formula: str) -> Iterator[Diagnosed]:
        if "#REF!" in self.text:
            yield DELETED_CELL
        if not working_formula or not self.text:
            return
        verdict, wanted, found = compare(working_formula, self.text, self.at.sheet)
        if verdict == "operator":
            has, lacks = (_SIGNS.get(sign, sign) for sign in (found, wanted))
            yield Mistake.OPERATOR, f"It has {has} where {lacks} belongs."
        elif verdict == "reference" and wanted.count("$") > found.count("$"):
            yield Mistake.LOST_ANCHOR, f"It reads {printable(found, 80)}, where {wanted} should stay put."
        elif verdict == "reference":
            yield Mistake.REFERENCE, f"It reads {printable(found, 80)} where {wanted} belongs."


def _swapped(work: Work, spot: Spot, columns: list[str]) -> Iterator[Diagnosed]:
    at, blocks = work.answers[spot], work.task.blocks
    text = work.text(at)
    if len(columns) != 2 or _LINES.isdisjoint(function_name(token.text) for token in tokenize(text)):
        return
    areas = [area for reference in tokenizer.references(text) if (area := reference.area(at.sheet)).size > 1]
    read = [getattr(work.spots.get(area.first), "name", None) for area in areas]
    if read[1:2] == columns[:1] != read[:1]:
        first, second = (blocks[name].heading for name in columns)
        yield Mistake.INVERTED, f"Its ranges are swapped. {first} comes first, and {second} second."


def _too_early(work: Work, spot: Spot, wanted: list[str]) -> Iterator[Diagnosed]:
    """It reads a column that the right one is made from, such as the data for the deseasonalized data."""
    task, read = work.task, {other.name for other in work.read_by(spot)}
    for block in (task.blocks[name] for name in wanted if name not in {*read, spot.name}):
        for other in (task.blocks[name] for name in sorted(read - {*wanted})):
            unit = Unit.VALUE if other.unit == Unit.DATA else other.unit
            if (other.domain, unit) == (block.domain, block.unit) and task.precedes(other.name, block.name):
                yield Mistake.REFERENCE, f"It reads {other.heading} where {block.heading} belongs."
