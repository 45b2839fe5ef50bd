"""Everything that settles a workbook's formulas, and none of its figures.

The steps and the reference both start from a Spec, and each workbook stores its own.
"""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from datetime import datetime
from typing import Any

from sheetgen.core.effects import Effects
from sheetgen.core.options import CONVENTION_CHOICES, OPTION_CHOICES, Conventions, Options
from sheetgen.core.timeline import PERIODS

#: Excel counts a 29 February 1900 that never was, so earlier periods get text labels.
FIRST_DATE = datetime(1900, 3, 1)
#: The version of `auto` that new workbooks get. A workbook records its own, and goes on verifying by it.
RECIPE = 2
#: The least that is forecast at all.
FEWEST_FIGURES = 4
_WORDS: dict[str, Sequence[str | None]] = {
    **OPTION_CHOICES,
    **CONVENTION_CHOICES,
    "frequency": (None, *PERIODS),
}


@dataclass(frozen=True)
class Spec:
    #: Periods of data at build time.
    n: int
    period: int | None
    frequency: str | None
    start: datetime | None
    first_season: int
    #: With the model and the horizon settled.
    options: Options
    conventions: Conventions
    #: Rows that were filled by interpolation, and those of them left out of their season's average.
    gaps: tuple[int, ...] = ()
    left_out: tuple[int, ...] = ()
    #: The ARIMA order of the back-test, which is chosen from the earlier data alone.
    test_order: tuple[int, ...] | None = None
    #: Linear or compound where the data are composed in the sheet; None for real data.
    growth: str | None = None
    #: Which version of `auto` the workbook follows.
    recipe: int = RECIPE
    #: Whether periods can be marked to be left out.
    excluding: bool = False
    #: Whether seasons that are always zero have index 0.
    shut: bool = False
    #: Whether there were under two cycles, too few to decompose.
    short: bool = False
    effects: Effects = field(default_factory=Effects)
    #: The back-test's, chosen from its own data.
    test_effects: Effects = field(default_factory=Effects)

    @property
    def rows(self) -> int:
        """Rows for data, filled or waiting."""
        return self.n + self.options.spare

    @property
    def rolling(self) -> bool:
        return self.options.spare > 0

    @property
    def fewest(self) -> int:
        """The figures that the method needs."""
        return (2 * self.seasons if self.decomposed else FEWEST_FIGURES) + self.options.holdout

    @property
    def decomposed(self) -> bool:
        """Whether there are seasonal indices."""
        return self.conventions.seasonal and self.seasons > 1 and not self.short

    @property
    def ragged(self) -> bool:
        """Whether the deseasonalized column can hold "", on which LINEST and TREND fail."""
        return self.rolling or self.shut

    @property
    def sub_weekly(self) -> bool:
        return self.frequency in ("daily", "business", "hourly")

    @property
    def calendar_rows(self) -> int:
        """Labelled rows. A rolling forecast looks up its labels, so they run past the last spare row."""
        return self.rows + self.options.horizon * self.rolling

    @property
    def seasons(self) -> int:
        """The period, as a number even where there is none."""
        return self.period or 1

    @property
    def dated(self) -> bool:
        """Whether periods are real dates in the sheet. No number format shows a quarter."""
        has_format = self.frequency in ("monthly", "weekly", "daily", "business", "hourly")
        return has_format and self.start is not None and self.start >= FIRST_DATE

    @property
    def multiplicative(self) -> bool:
        return self.options.model == "multiplicative"

    @property
    def needs_positive(self) -> bool:
        """Whether every figure must be above zero."""
        return self.conventions.seasonal and self.options.model != "additive"

    @property
    def index_scale(self) -> int:
        """100 where ratios and indices are in percent."""
        return 100 if self.multiplicative and self.conventions.percent and self.decomposed else 1

    @property
    def neutral(self) -> int:
        """The index of a season with no effect."""
        return self.index_scale if self.multiplicative else 0

    @property
    def ratio_rows(self) -> range:
        """The rows of the data that have a ratio."""
        if self.options.indices != "moving-average":
            return range(self.n)
        equal = self.seasons % 2 == 0 and self.options.moving_average == "equal"
        return range(self.seasons // 2, self.n - self.seasons // 2 + equal)

    def backtest(self) -> "Spec":
        """The same method without the last `holdout` periods, which it forecasts."""
        holdout = self.options.holdout
        options = replace(self.options, horizon=holdout, holdout=0, order=self.test_order)
        conventions = Conventions(percent=self.conventions.percent)
        return replace(
            self, n=self.n - holdout, options=options, conventions=conventions, effects=self.test_effects
        )

    def dump(self) -> dict[str, Any]:
        return asdict(self) | {"start": self.start and self.start.isoformat()}

    @staticmethod
    def load(data: dict[str, Any]) -> "Spec":
        """Raises ValueError or TypeError for a key or a word that this release does not know."""
        parts: dict[str, Any] = {
            "recipe": data.get("recipe", 1),
            "start": data["start"] and datetime.fromisoformat(data["start"]),
            "options": Options(**_with_tuples(data["options"])),
            "conventions": Conventions(**data["conventions"]),
            **{name: Effects(**_with_tuples(data.get(name, {}))) for name in ("effects", "test_effects")},
        }
        spec = Spec(**_with_tuples(data) | parts)
        words = {**asdict(spec.options), **asdict(spec.conventions), "frequency": spec.frequency}
        if spec.recipe > RECIPE or any(words[name] not in known for name, known in _WORDS.items()):
            raise ValueError("not of this release")
        return spec


def _with_tuples(data: dict[str, Any]) -> dict[str, Any]:
    return {key: tuple(value) if isinstance(value, list) else value for key, value in data.items()}
