"""Which of the rows above a table names its columns."""

import re
from collections import Counter
from functools import cached_property

from sheetgen.reading.cells.kinds import DATE, EMPTY, MISSING, NUMBER, TEXT
from sheetgen.reading.cells.words import fold, role_of
from sheetgen.reading.table.body import Body
from sheetgen.reading.table.scan import Scan

_REACH = 12
#: How far above the names a header may start.
_HIGHEST = 30
_UNIT = re.compile(
    r"[(\[].*[)\]]|(in )?[^\w\s]+|in .{1,20}|\d{4} ?= ?100|units?|eur|usd|gbp|'?000s?|thousands?"
)


class Header:
    """The names of a body's columns."""

    def __init__(self, scan: Scan, body: Body, columns: list[int], floor: int) -> None:
        """`floor` is the first row that does not belong to a table further up."""
        self.scan, self.body, self.columns, self.floor = scan, body, columns, floor
        top = body.rows[0]
        self.above = range(top - 1, max(floor, top - _REACH) - 1, -1)
        self.shift = 0
        self._titles: dict[int, bool] = {}
        self.row = max(filter(self._named, self.above), key=self._merit, default=None)
        self.shift = int(self._lacks_corner())

    def names(self) -> dict[int, str]:
        """A name for each column that has one. Repeated names are told apart by the row above."""
        if self.row is None:
            return {}
        near = [row for row in (self.row, self.row + 1, self.row - 1) if row in self.above]
        names = {at: next(filter(None, (self._text(at, row) for row in near)), "") for at in self.columns}
        if (
            self.row - 1 in near
            and self._is_title(self.row - 1)
            and not self._text(self.columns[0], self.row)
        ):
            names[self.columns[0]] = self._text(self.columns[0], self.row + 1) if len(near) == 3 else ""
        counts = Counter(names.values())
        for at, name in names.items():
            if name and counts[name] > 1:
                group = self._spanning(at, self.row - 1) if self.row - 1 in near else ""
                parts = [group, name, self._text(at, self.row + 1) if self.row + 1 in near else ""]
                names[at] = " ".join(dict.fromkeys(filter(None, parts)))
        return {at: name for at, name in names.items() if name}

    def texts(self, column: int) -> list[str]:
        """All that stands above a column: in any row of the header, and in a cell that spans it."""
        if self.row is None:
            return []
        own = self._text(column, self.row)
        texts = [text for row in self._rows if (text := self._text(column, row))]
        groups = [self._spanning(column, row) for row in reversed(self._rows) if row < self.row][-3:]
        groups = list(filter(None, groups)) if texts else []
        paths = [" ".join([*groups[at:], own]) for at in range(len(groups))]
        return list(dict.fromkeys([*texts, *groups, *paths]))

    def aliases(self) -> dict[int, str]:
        """What the columns of numbers are called in another row, if that tells them apart in words."""
        for row in reversed(self._rows if len(self.body.figures) > 1 else []):
            texts = {at: self._text(at, row) for at in self.body.figures}
            worded = set(self.scan.kinds_in(row, self.body.figures)) == {TEXT}
            if row != self.row and worded and len(set(texts.values())) == len(texts):
                return {at: text.strip(" ;") for at, text in texts.items()}
        return {}

    @cached_property
    def _rows(self) -> list[int]:
        """Those of the header, the lowest first, without titles."""
        if self.row is None or self.scan.grid.turned:
            return list(self.above) if self.row is not None else []
        higher = range(self.row - 1, max(self.floor, self.row - _HIGHEST) - 1, -1)
        lower = [row for row in self.above if row >= self.row]
        return lower + [row for row in higher if row == self.row - 1 or not self._is_title(row)]

    def captions(self) -> dict[str, dict[int, str]]:
        """In a turned grid each row above the periods was a column of names, headed in the anchor."""
        first = self.scan.grid.first_column
        return {
            header: {at + first: self._text(at, row) for at in self.columns}
            for row in reversed(self.above)
            if self.scan.grid.turned and (header := self._text(self.body.anchor, row))
        }

    def strays(self) -> list[int]:
        """Rows of numbers between the header and the first period, such as an opening balance."""
        below = [row for row in self.above if self.row is not None and row > self.row]
        return [row for row in below if NUMBER in self.scan.kinds_in(row, self.body.figures)]

    def too_narrow(self) -> str:
        """A message if rows outrun the header, since a comma inside an unquoted number cuts it in two."""
        grid = self.scan.grid
        if grid.separator != "," or self.row is None or self.shift:
            return ""
        beyond = max(at for at, cell in enumerate(grid.row(self.row)) if cell) + 1
        if beyond not in self.columns or any(self._text(beyond, row) for row in self.above):
            return ""
        for row in self.body.rows:
            kind = self.scan.kinds[beyond][row]
            line = ",".join(grid.row(row)).rstrip(",") if kind != EMPTY else ""
            split = r"\d+,\d+(\.\d+)?\W*$" if kind == NUMBER else r"\d{1,3},\d{3}[.,]"
            if re.search(rf"(^|,)[^\w,]{{0,2}}{split}", line):
                return (
                    f"Row {row + grid.first_row} ({line[:60]}) has more cells than the header. Put quotation "
                    "marks around numbers that hold a comma, or give every column a name."
                )
        return ""

    def _named(self, row: int) -> float:
        """How many of the columns of numbers a row names. Units, dates and numbers count for less."""
        wanted = self.body.figures or self.columns
        weights = {DATE: 0.25, NUMBER: 1.0 if self._names_period(row) else 0.5}
        return sum(
            weights.get(kind, 0.4 if kind == MISSING or _UNIT.fullmatch(fold(text[:40])) else 1.0)
            for at, kind in zip(wanted, self.scan.kinds_in(row, wanted), strict=True)
            if (text := self._text(at, row))
        )

    def _names_period(self, row: int) -> bool:
        return any(role_of(self._text(at, row)) for at in (self.body.anchor, self.columns[0]))

    def _merit(self, row: int) -> tuple[float, ...]:
        if self.scan.grid.turned:
            return len({self._text(at, row) for at in self.body.figures} - {""}), self._named(row), -row
        # Under a list of properties with no header, the title is the best name there is.
        titled = fold(self._text(self.body.anchor, row)) in ("title", "series title", "series name")
        nearest = row == self.above[0]
        dated = self._names_period(row)
        return dated and nearest and self.body.labelled, self._named(row), titled, dated, row

    def _text(self, column: int, row: int) -> str:
        at = column - self.shift
        cell = self.scan.grid.columns[at][row] if at >= 0 else ""
        if not re.search(r"[^-=_*.:\s]", cell):
            return ""
        return " ".join((re.sub(r"^# ?(?=\w)", "", cell) if at == 0 else cell).split())

    def _spanning(self, column: int, row: int) -> str:
        """The text in a row that spans this column, as a merged cell does."""
        left = range(column, max(self.columns[0], column - 50) - 1, -1)
        return "" if self._is_title(row) else next(filter(None, (self._text(at, row) for at in left)), "")

    def _is_title(self, row: int) -> bool:
        if row not in self._titles:
            rest = self.scan.kinds_in(row)[self.columns[0] + 1 :]
            self._titles[row] = not rest.strip() and not role_of(self._text(self.columns[0], row))
        return self._titles[row]

    def _lacks_corner(self) -> bool:
        """Whether the header is one cell short, as R writes it above row names."""
        if self.row is None or not self.body.labelled or not self.body.anchor or not self.scan.grid.separator:
            return False
        cells = self.scan.grid.row(self.row)
        before, own = (role_of(cells[at]) for at in (self.body.anchor - 1, self.body.anchor))
        return bool(before and not own and not cells[self.columns[-1]])
