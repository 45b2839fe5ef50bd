"""The edits that people make to a workbook's data, drawn at random."""

import random

from tests.editing.desk import LINKS, STYLES, Desk

#: A paste may run this many rows past the table.
_OVERRUN = 2


def paste_in_place(desk, rng):
    """Another window of data, with whatever was left under it cleared."""
    first = rng.choice([0, 1, 6, 12, -5, -12, rng.randint(-20, 30)])
    usual = desk.kind.n or 3 * desk.spec.seasons
    more = rng.choice([0, 1, 3, -1, -5, rng.randint(3 - usual, 12)]) if _changes_length(desk, rng) else 0
    count = min(usual + more, desk.spec.rows + _OVERRUN)
    style = rng.choice(["usual", *STYLES])
    periods_too = rng.random() < 0.6
    desk.clear(range(count, desk.count), periods_too)
    desk.paste(first, count, style, seed=rng.randint(1, 99))
    return f"pasted {count} from period {first} ({style}), cleared the rest ({periods_too=})"


def _changes_length(desk, rng):
    """People seldom try that in a table without spare rows."""
    return desk.spec.rolling or rng.random() < 0.25


def paste_out_of_step(desk, rng):
    """Newest first, or of a slower frequency."""
    step = rng.choice([-1, 3])
    for row in range(min(desk.count, desk.spec.rows)):
        desk.type_period(row, step * row)
    return f"pasted periods in steps of {step}"


def paste_over(desk, rng):
    """A shorter window, which leaves the end of the old data under it."""
    first = rng.choice([0, 3, 12])
    count = max(desk.count - rng.randint(1, 6), 1)
    desk.paste(first, count, seed=rng.randint(1, 99))
    return f"pasted {count} from period {first} over the rest"


def append(desk, rng):
    rows = range(desk.count, min(desk.count + rng.randint(1, 3), desk.spec.rows + _OVERRUN))
    with_periods = rng.random() < 0.5
    for row in rows:
        desk.type_figure(row, desk.kind.figure(desk.first + row))
        if with_periods:
            desk.type_period(row, desk.first + row)
    return f"appended {rows} ({with_periods=})"


def revise(desk, rng):
    row = _any_row(desk, rng)
    desk.type_figure(row, desk.kind.figure(desk.first + row, seed=100))
    return f"revised row {row}"


def clear_the_end(desk, rng):
    rows = range(max(desk.count - rng.randint(1, 5), 0), desk.count)
    periods_too = rng.random() < 0.3
    desk.clear(rows, periods_too)
    return f"cleared {rows} ({periods_too=})"


def spoil(desk, rng):
    """A hole, a text or a zero, among the figures or as the next one."""
    row = rng.choice([_any_row(desk, rng), min(desk.count, desk.spec.rows - 1)])
    content = rng.choice([None, "n/a", "1,234", " ", 0.0, 0.0, -40.0])
    desk.type_figure(row, content)
    return f"typed {content!r} in row {row}"


def misdate(desk, rng):
    row = _any_row(desk, rng)
    period = desk.first + row + rng.choice([-12, -1, 1, 12])
    desk.type_period(row, period)
    return f"typed period {period} in row {row}"


def link(desk, rng):
    way = rng.choice(list(LINKS))
    rows = rng.choice([desk.spec.rows, desk.spec.rows, max(min(desk.count, desk.spec.rows), 1)])
    desk.link(way, rows)
    periods_too = rng.random() < 0.3
    if periods_too:
        desk.link_periods(rows)
    return f"linked {rows} rows by {way} ({periods_too=})"


def mark(desk, rng):
    if "exclude" not in desk.blocks:
        return revise(desk, rng)
    row = _any_row(desk, rng)
    sign = rng.choice(["x", "x", "strike", 1, 0, " "])
    desk.mark(row, sign)
    return f"marked row {row} with {sign!r}"


def judge(desk, rng):
    if "judged" not in desk.blocks:
        return revise(desk, rng)
    row = min(desk.count, desk.spec.rows) + rng.randrange(desk.spec.options.horizon)
    content = rng.choice([50.0, -20.0, 12.5, "500 units", " "])
    desk.judge(row, content)
    return f"judged row {row} by {content!r}"


def _any_row(desk, rng):
    return rng.randrange(max(min(desk.count, desk.spec.rows), 1))


#: Each edit, with how often it is drawn.
EDITS = {
    paste_in_place: 6,
    paste_over: 1,
    paste_out_of_step: 0.5,
    append: 3,
    revise: 1,
    clear_the_end: 2,
    spoil: 2,
    misdate: 1,
    link: 3,
    mark: 2,
    judge: 2,
}


def edited(kind, seed):
    """The workbook after one to three edits. A blank one gets its data first."""
    rng = random.Random(f"{kind} {seed}")
    desk = Desk(kind)
    edits = rng.choices(list(EDITS), list(EDITS.values()), k=rng.choice([1, 2, 2, 3]))
    if not kind.n:
        edits[0] = paste_in_place
    for edit in edits:
        desk.story.append(edit(desk, rng))
    return desk
