"""Seeded workbooks in the styles that people make by hand, sound or with one mistake.

They are written from the textbook method, and share no code with the review.
"""

from collections import defaultdict
from dataclasses import replace
from random import Random
from typing import NamedTuple

from sheetgen import SheetgenError
from sheetgen.xlsx.book import Address
from tests.review.sheets import Draft, fixed, span
from tests.review.styles import HEADINGS, MISTAKES, MONTHS, Style, draw

COLUMNS = ["t", "season", "y", "ma", "cma", "ratio", "index", "adjusted", "trend", "forecast"]


class Handmade(NamedTuple):
    content: bytes
    style: Style
    mistake: str | None
    #: The cells that hold the mistake.
    at: set[Address]


def handmade(seed, mistake=None, **choices):
    """`choices` fix parts of the style. A mistake that changes no value is drawn again."""
    random = Random(f"{seed} {mistake}")
    while True:
        style, state = replace(draw(random), **choices), random.random()
        if mistake and not MISTAKES[mistake](style):
            continue
        if mistake == "one observation":
            style = replace(style, n=style.period, first_season=0, trend_on="data")
        author = Author(style, mistake, Random(state))
        try:
            results = author.finish()
        except SheetgenError:
            continue  # The mistake left an error value to be pasted.
        if not mistake or _matters(author, results, Author(style, None, Random(state))):
            return Handmade(author.draft.saved(results if style.stored else None), style, mistake, author.at)


def _matters(author, results, sound):
    if author.mistake in ("circular", "one observation", "number as text", "stale result"):
        return True
    right = sound.finish()
    pairs = ((results.get(at), right.get(at)) for at in author.at)
    return any(
        not isinstance(a, float)
        or not isinstance(b, float)
        or abs(a - b) > 0.012 * abs(b) + 0.011 * (author.s.rounding == 2)
        for a, b in pairs
    )


class Author:
    """Writes the steps in order. `self.cells[step][t]` is where each went."""

    def __init__(self, style, mistake, random):
        self.s, self.mistake, self.random, self.slip = style, mistake, random, Random(random.random())
        self.draft, self.at, self.cells = Draft(), set(), defaultdict(dict)
        self.p, self.n = style.period, style.n
        self.top, self.left = random.randint(1, 5), random.randint(1, 3)
        self.order = COLUMNS[:3] + (COLUMNS[3:] if random.random() < 0.7 else random.sample(COLUMNS[3:], 7))
        self.order += ["error", "absolute", "naive", "price", "growth", "date"]
        self.hundred = "*100" if style.percent else ""
        self.y = self.series()
        self.data()
        self.baseline()
        self.averages()
        self.indices()
        if style.layout == "grid":
            self.grid_forecast()
        else:
            self.rows()
            self.clutter()

    def series(self):
        random = self.random
        level, rise = (
            10 ** random.uniform(1.3, 5),
            random.choice([-0.3, 0.4, 1]) * random.uniform(0.5, 1.5) / self.n,
        )
        seasons, digits = (
            [random.uniform(0.65, 1.35) for _ in range(self.p)],
            0 if level > 300 else random.choice([1, 2]),
        )
        return [
            round(level * (1 + rise * t) * seasons[t % self.p] * random.gauss(1, 0.05), digits)
            for t in range(self.n)
        ]

    # Places

    def place(self, step, t):
        s, line = self.s, self.order.index(step)
        if s.layout == "grid":
            cycle, season = divmod(t, self.p)
            along, aside = season, cycle + (self.n // self.p + 3) * (step != "y")
            along, aside = (aside, along) if s.table_across else (along, aside)
            return Address("Work", self.top + along, self.left + aside)
        sheet = "Work"
        if t >= self.n and s.forecast_apart:
            sheet, t = ("Next year", t - self.n) if "future" in s.sheets else (sheet, t + 5)
        along, aside = (t, line) if s.layout == "down" else (line, t)
        return Address(sheet, self.top + along, self.left + aside)

    def table(self, column, season):
        along, aside = (column, season) if self.s.table_across else (season, column)
        if "table" in self.s.sheets:
            return Address("Seasons", 2 + along, 1 + aside)
        rows, cols = (0, 22) if self.s.layout == "down" else (22, 0)
        return Address("Work", self.top + 1 + rows + along, self.left + cols + aside)

    def put(self, step, t, content, wrong=False, at=None):
        at = self.cells[step][t] = at or self.place(step, t)
        self.draft[at] = content
        if wrong:
            self.at.add(at)
        return at

    def makes(self, *mistakes):
        return self.mistake in mistakes

    def season(self, t):
        return (t + self.s.first_season) % self.p

    def label(self, season):
        return (
            float(season + 1)
            if self.s.labels == "number"
            else MONTHS[season]
            if self.p == 12
            else f"Q{season + 1}"
        )

    def remove(self, whole, part):
        return f"={whole}-{part}" if self.s.additive else f"={whole}/{part}{self.hundred}"

    def restore(self, level, index):
        return f"={level}+{index}" if self.s.additive else f"={level}*{index}{self.hundred.replace('*', '/')}"

    # Steps

    def data(self):
        s = self.s
        self.draft[Address("Work", 0, 0)] = "Sales by season"
        for t, y in enumerate(self.y):
            if "data" in s.sheets and s.layout != "grid":
                y = f"={self.put('source', t, y, at=Address('Raw data', t + 1, 1))}"
            self.put("y", t, y)
        if s.layout == "grid":
            for t, at in self.cells["y"].items():
                years, seasons = at._replace(row=self.top - 1), at._replace(col=self.left - 1)
                years, seasons = (seasons, years) if s.table_across else (years, seasons)
                self.draft[years], self.draft[seasons] = 2015.0 + t // self.p, self.label(t % self.p)
            return
        for t in range(self.n + s.horizon):
            again = self.makes("t starts again") and t >= self.n
            self.put("t", t, float(t + 1 - again * self.n), again)
            self.put("season", t, self.label(self.season(t)))
            if self.makes("season from text"):
                date = self.put("date", t, f"{2015 + (t + s.first_season) // 12} M{self.season(t) + 1}")
                self.put("season", t, f"=VALUE(RIGHT({date},1))", True)
        for step, heading in zip(COLUMNS, HEADINGS[s.language].split("|"), strict=True):
            heading = "Moving average" if heading == "Centered MA" and s.baseline == "trailing" else heading
            self.draft[self.place(step, -1)] = heading

    def window(self, first, length):
        return span([self.place("y", t) for t in (first, first + length - 1)])

    def smooth(self):
        s, length = self.s, self.p
        if wrong := self.makes("window length"):
            length = self.slip.choice([k for k in (3, 4, 5, 6, self.p - 1, self.p + 1) if k % self.p])
        late, half = self.slip.choice([1, 2, -1]) * self.makes("late average"), length // 2
        over = self.makes("window takes in blanks")
        if length % 2 or s.baseline in ("uncentered", "trailing"):
            before = length - 1 if s.baseline == "trailing" else half
            for first in range(self.n - length + 1 + over * half):
                self.put(
                    "cma",
                    first + before,
                    f"=AVERAGE({self.window(first, length)})",
                    wrong or first > self.n - length,
                )
            return
        if s.smoothing == "two steps":
            for first in range(self.n - length + 1 + over * (half - 1)):
                self.put(
                    "ma",
                    first + half,
                    f"=AVERAGE({self.window(first, length)})",
                    wrong or first > self.n - length,
                )
        for first in range(self.n - length + over * half):
            ends, middle = (
                (self.place("y", first), self.place("y", first + length)),
                self.window(first + 1, length - 1),
            )
            both = [self.window(first + k, length) for k in (0, 1)]
            formula = {
                "two steps": f"=AVERAGE({span([self.place('ma', first + half + k) for k in (0, 1)])})",
                "two averages": f"=(AVERAGE({both[0]})+AVERAGE({both[1]}))/2",
                "halves": f"=(0.5*{ends[0]}+SUM({middle})+0.5*{ends[1]})/{length}",
                "doubles": f"=({ends[0]}+{ends[1]}+2*SUM({middle}))/{2 * length}",
            }[s.smoothing]
            self.put(
                "cma",
                first + half + late,
                formula,
                late or first >= self.n - length or (wrong and not self.cells["ma"]),
            )

    def baseline(self):
        s, y = self.s, self.cells["y"]
        if s.smooths:
            self.smooth()
        base = dict(self.cells["cma"])
        if s.baseline in ("chopra", "trend"):
            self.line()
            base = {t: self.put("trend", t, f"={self.level(t)}", self.line_is_wrong) for t in range(self.n)}
        elif s.baseline in ("mean", "simple"):
            self.mean = self.put("mean", 0, f"=AVERAGE({span([*y.values()])})", at=self.table(0, self.p + 3))
            base = dict.fromkeys(y, fixed(self.mean)) if s.baseline == "mean" else {}
        elif s.baseline == "cycle":
            for first in range(0, self.n, self.p):
                last = y[first + self.p - 1]
                at = last._replace(col=last.col + 1) if s.table_across else last._replace(row=last.row + 1)
                mean = self.put("mean", first, f"=AVERAGE({self.window(first, self.p)})", at=at)
                base |= dict.fromkeys(range(first, first + self.p), mean)
        for t in base:
            self.put("ratio", t, self.remove(y[t], base[t]))

    def averages(self):
        s, odd = self.s, self.slip.randrange(self.p)
        source = self.cells["y" if s.baseline == "simple" else "ratio"]
        times = list(source)[: -self.p if self.makes("average misses cells") and s.by_label else None]
        for season in range(self.p):
            label = self.put(
                "label",
                season,
                float(season + 1) if self.makes("season from text") else self.label(season),
                at=self.table(0, season),
            )
            own, wrong = [t for t in source if self.season(t) == season], self.makes("season from text")
            picks, moved = [source[t] for t in own], self.makes("wrong season in average") and season == odd
            if moved:
                picks[1] = source[own[1] - 1]
            if s.averaging == "grid":
                picks = [
                    self.put(
                        "copy",
                        t,
                        f"={at}",
                        moved and t == own[1],
                        self.table(5 + (t + s.first_season) // self.p, season),
                    )
                    for t, at in zip(own, picks, strict=True)
                ]
            if self.makes("average misses cells") and (s.by_label or season == odd):
                picks, wrong = picks[:-1], True
            slide = season * self.makes("lost $ in averages")
            keys, values = (
                span([self.place(step, t + slide) for t in times]) if s.by_label else ""
                for step in ("season", "y" if s.baseline == "simple" else "ratio")
            )
            keys, values = (
                (keys, values) if self.makes("lost $ in averages") else (fixed(keys), fixed(values))
            )
            if s.averaging == "sumif":
                total = self.put(
                    "sum", season, f"=SUMIF({keys},{label},{values})", wrong, self.table(4, season)
                )
            formula = {
                "averageif": f"=AVERAGEIF({keys},{label},{values})",
                "picks": f"=AVERAGE({','.join(map(str, picks))})",
                "median": f"=MEDIAN({','.join(map(str, picks))})",
                "plus": f"=({'+'.join(map(str, picks))})/{len(picks)}",
                "sumif": s.averaging == "sumif" and f"={total}/COUNTIF({keys},{label})",
            }.get(s.averaging, f"=AVERAGE({span(picks)})")
            self.put(
                "average",
                season,
                formula,
                wrong or slide or (moved and s.averaging != "grid"),
                self.table(1, season),
            )

    def indices(self):
        s, self.final = self.s, 1
        table = self.cells["average"]
        for season, at in table.items() if s.normalize else ():
            lost = self.makes("lost $ in normalizing")
            every = span([self.table(1, k + lost * season) for k in (0, self.p - 1)])
            center = (
                fixed(self.mean) if s.baseline == "simple" else f"AVERAGE({every if lost else fixed(every)})"
            )
            self.put("normal", season, self.remove(at, center), lost and season, self.table(2, season))
            self.final = 2
        for season in table if s.rounding else ():
            self.put(
                "rounded",
                season,
                f"=ROUND({self.table(self.final, season)},{s.rounding})",
                at=self.table(3, season),
            )
        self.final = 3 if s.rounding else self.final

    def index(self, t):
        s, label, season = self.s, self.place("season", t), self.season(t)
        labels, values = (
            fixed(span([self.table(column, k) for k in (0, self.p - 1)])) for column in (0, self.final)
        )
        if s.lookup == "vlookup":
            corners = [self.table(0, 0), self.table(self.final, self.p - 1)]
            down, across = (t, 0) if s.layout == "down" else (0, t)
            slid = span([at._replace(row=at.row + down, col=at.col + across) for at in corners])
            table = slid if self.makes("lost $ in lookup") and t < self.n else fixed(span(corners))
            return f"{'H' if s.table_across else 'V'}LOOKUP({label},{table},{self.final + 1},FALSE)"
        if s.lookup == "match":
            return f"INDEX({values},MATCH({label},{labels},0))"
        return (
            f"SUMIF({labels},{label},{values})"
            if s.lookup == "sumif"
            else fixed(self.table(self.final, season))
        )

    def line(self):
        s = self.s
        step = {"data": "y"}.get(s.trend_on, s.trend_on)
        step = (
            "y"
            if self.makes("deseasonalized unused")
            else "ratio"
            if self.makes("regression on wrong column")
            else step
        )
        times = list(self.cells[step])[
            : -self.slip.choice([1, 2, self.p]) if self.makes("regression misses cells") else None
        ]
        self.ranges = [span([self.place(column, t) for t in times]) for column in (step, "t")]
        both = ",".join(map(fixed, self.ranges))
        wrong = self.makes("deseasonalized unused", "regression on wrong column", "regression misses cells")
        self.line_is_wrong = wrong and s.line in ("trend", "forecast", "typed")
        for k, name in enumerate(("INTERCEPT", "SLOPE")) if s.line not in ("trend", "forecast") else ():
            formula = f"=INDEX(LINEST({both}),{2 - k})" if s.line == "linest" else f"={name}({both})"
            self.put("coefficient", k, formula, wrong and s.line != "typed", self.table(1 + k, self.p + 5))

    def level(self, t, lost=0):
        x = self.place("t", t)
        if self.makes("frozen t") and t >= self.n:
            x = fixed(self.place("t", self.n))
        down, across = (lost, 0) if self.s.layout == "down" else (0, lost)
        if self.s.line in ("trend", "forecast"):
            ranges = [
                span([self.place(step, k + lost) for k in (0, self.n - 1)]) for step in ("adjusted", "t")
            ]
            both = ",".join(ranges if self.makes("lost $ in trend") else map(fixed, self.ranges))
            return f"TREND({both},{x})" if self.s.line == "trend" else f"FORECAST({x},{both})"
        a, b = (
            at._replace(row=at.row + down, col=at.col + across) for at in self.cells["coefficient"].values()
        )
        return (
            f"{a}+{b}*{x}" if self.makes("lost $ in trend") and t < self.n else f"{fixed(a)}+{fixed(b)}*{x}"
        )

    def rows(self):
        s, index, odd = self.s, {}, self.slip.choice(["one", "future", "all"])
        for t in range(self.n + s.horizon):
            wrong = (
                self.makes("wrong season in index")
                and {"one": t == self.p + 1, "future": t >= self.n, "all": True}[odd]
            )
            index[t] = self.index(t + wrong)
            if s.lookup != "none":
                index[t] = self.put(
                    "index", t, f"={index[t]}", wrong or (self.makes("lost $ in lookup") and 0 < t < self.n)
                )
        for t in range(self.n) if s.adjusts else ():
            wrong = self.makes("wrong operator")
            self.put(
                "adjusted", t, (self.restore if wrong else self.remove)(self.place("y", t), index[t]), wrong
            )
        if not self.cells["trend"]:
            self.line()
        for t in range(self.n + s.horizon):
            lost = t * (self.makes("lost $ in trend") and t < self.n)
            wrong = self.line_is_wrong or lost or (self.makes("frozen t") and t > self.n)
            level = (
                f"({self.level(t)})" if s.inline else self.put("trend", t, f"={self.level(t, lost)}", wrong)
            )
            self.put("forecast", t, self.restore(level, index[t]), wrong and s.inline)

    def grid_forecast(self):
        total = self.put("plan", 0, round(sum(self.y[-self.p :]) * 1.1), at=self.table(1, self.p + 3))
        level = self.put("level", 0, f"={total}/{self.p}", at=self.table(2, self.p + 3))
        for season in range(self.p):
            self.put(
                "forecast",
                self.n + season,
                self.restore(fixed(level), self.table(self.final, season)),
                at=self.table(5, season),
            )

    def clutter(self):
        y, kinds = self.cells["y"], self.s.clutter
        for t in range(self.n):
            if "errors" in kinds:
                error = self.put("error", t, f"={y[t]}-{self.place('forecast', t)}")
                self.put("absolute", t, f"=ABS({error})/{y[t]}")
            if "naive" in kinds and t >= 3:
                self.put("naive", t, f"=AVERAGE({self.window(t - 3, 3)})")
            if "growth" in kinds and t:
                self.put("growth", t, f"={y[t]}/{y[t - 1]}")
            if "price" in kinds:
                self.put("price", t, round(self.random.uniform(0.8, 1.2) * self.y[0], 2))
        if "total" in kinds and self.s.forecast_apart:
            self.draft[
                Address(
                    "Work",
                    *(a + b - c for a, b, c in zip(y[self.n - 1][1:], y[1][1:], y[0][1:], strict=True)),
                )
            ] = f"=SUM({self.window(0, self.n)})"

    # What happens to a workbook afterwards

    def finish(self):
        """Paste and type what this author does, and return the results to store."""
        s, draft, cells, slip = self.s, self.draft, self.cells, self.slip
        typed = cells["source"] or cells["y"]
        if self.makes("stale coefficients", "stale averages"):
            step = "coefficient" if self.makes("stale coefficients") else "average"
            earlier = Draft(
                draft | {at: draft[at] * slip.uniform(0.93, 1.04) for at in typed.values()}
            ).results()
            for t, at in cells[step].items():
                self.put(step, t, earlier[at], True, at)
        results = draft.results()
        for step in (*s.pasted, *(["coefficient"] if s.line in ("pasted", "typed") else [])):
            draft.update({at: results[at] for at in cells[step].values() if isinstance(results[at], float)})
        self.mistype(results)
        if s.line == "typed" and all(isinstance(draft[at], float) for at in cells["coefficient"].values()):
            self.type_in_coefficients()
        results = draft.results()
        if self.makes("stale result"):
            changed = typed[self.n // 2]
            draft[changed] *= 1.2
            self.at = {at for at, value in draft.results().items() if value != results[at]}
        if self.makes("circular"):
            at = cells["normal"][slip.randrange(self.p)]
            draft[at] = self.remove(cells["average"][0], f"AVERAGE({span([*cells['normal'].values()])})")
            self.at = {at}
        if self.makes("one observation"):
            self.at = {at for step in ("average", "normal", "rounded") for at in cells[step].values()}
        return results

    def mistype(self, results):
        steps = {
            "mistyped coefficient": ["coefficient"],
            "mistyped index": ["index"],
            "number as text": ["source" if self.cells["source"] else "y"],
        }
        steps["typed over"] = [
            step
            for step in ("cma", "ratio", "average", "index", "adjusted", "trend", "forecast")
            if self.cells[step]
        ]
        if self.mistake in steps:
            at = self.slip.choice(list(self.cells[self.slip.choice(steps[self.mistake])].values()))
            value = results[at]
            self.draft[at] = (
                f"{value:.12g}"
                if self.makes("number as text")
                else float(f"{value * self.slip.choice([0.9, 1.05, 1.2]):.5g}")
            )
            self.at = {at}

    def type_in_coefficients(self):
        for at in self.cells["coefficient"].values():
            value, wrong = self.draft.pop(at), at in self.at
            self.at.discard(at)
            for user in (user for user in self.draft if fixed(at) in str(self.draft[user])):
                self.draft[user] = self.draft[user].replace(fixed(at), f"{value:.5g}").replace("+-", "-")
                self.at |= {user} if wrong else set()
