"""An error as a question with answers to click, and the options that a message suggests as buttons."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from sheetgen.core.errors import SheetgenError
from sheetgen.web.fields import FormField, typed
from sheetgen.web.order import Order
from sheetgen.web.rendering import render

_MENTION = re.compile(r'(?<![\w-])(--[a-z][a-z-]*)(?: (?:"([^"]*)"|(?!--)([^\s"]*[^\s".,;:)])))?')
_EXAMPLE = re.compile(r"(such as|like|as in) --\S+")
_PROSE = {"and", "or", "to", "for", "with", "if", "COL"}
_QUESTIONS = {
    "dayfirst": "Does the day or the month come first?",
    "decimal": "Which is the decimal mark?",
    "value": "Which column holds the figures?",
    "date": "Which column holds the dates?",
    "sheet": "Which sheet holds the data?",
    "where": "Which rows are meant?",
    "aggregate": "How should the rows of a period be combined?",
    "frequency": "How often do the figures come?",
    "period": "How many periods make one cycle?",
    "gaps": "What should stand in for the missing figures?",
    "start": "When do the data start?",
    "encoding": "Which encoding is the file in?",
    "column": "Which column of the gradebook is this for?",
}
_WORDS = {
    ("aggregate", "sum"): "Add them up",
    ("aggregate", "mean"): "Average them",
    ("aggregate", "count"): "Count them",
    ("aggregate", "first"): "Take the first",
    ("aggregate", "last"): "Take the last",
    ("gaps", "zero"): "Count the gaps as zero",
    ("gaps", "interpolate"): "Interpolate the gaps",
    ("holidays", "none"): "Without holidays",
    ("period", "1"): "There is no season",
    ("second_period", "year"): "Add a yearly season",
    ("exclude", "auto"): "Leave out unusual periods",
    ("exclude", "none"): "Count every period",
}
_LEADS = {"by": "A series for each", "exclude": "Leave out"}
_GIVE_UP = re.compile(r"(?i)\b(?:drop it|(?:drop|leave out) (--[a-z-]+))")
#: Each of these rules the other out.
_OPPOSITES = {"dayfirst": "monthfirst", "monthfirst": "dayfirst", "each_column": "value"}


class Answer(NamedTuple):
    label: str
    #: The fields that it sets; an empty value clears one.
    sets: dict[str, str]


def problem(error: SheetgenError, order: Order, title: str = "") -> str:
    message, asked = str(error), order.fields.get(error.option or "")
    offered = (
        [_answer(order, asked, typed(choice), asked.name in _QUESTIONS) for choice in error.choices]
        if asked
        else []
    )
    answers = [answer for answer in offered if not _is_given(order, answer)]
    others = [one for one in _not_yet(message, order) if all(one.sets != own.sets for own in offered)]
    # A file is dropped, and not typed.
    to_type = asked if asked and not offered and asked.kind not in ("file", "switch") else None
    if unwanted := _to_drop(message, order):
        without = {unwanted.name: ""}
        others = [
            Answer(f"Without {unwanted.label.lower()}", without),
            *(Answer(label, without | sets) for label, sets in others),
        ]
        to_type = None
    return render(
        "problem.html",
        title=title or (_QUESTIONS.get(asked.name, "One thing to settle") if asked else "That did not work"),
        is_question=bool(answers or others or to_type),
        message=message,
        answers=answers,
        others=others,
        typed=to_type,
        order=order,
    )


def _to_drop(message: str, order: Order) -> FormField | None:
    """The option in force that a message says to do without."""
    if not (advice := _GIVE_UP.search(message)):
        return None
    given = {flag: one for one in map(order.fields.__getitem__, order.given) for flag in (one.flag, one.off)}
    flags = [advice[1]] if advice[1] else [flag for flag, *_ in _MENTION.findall(message)]
    return next((given[flag] for flag in flags if flag in given), None)


def suggestions(message: str, order: Order) -> list[Answer]:
    """What a note or a warning advises, together with dropping the option that it says to drop."""
    without = {unwanted.name: ""} if (unwanted := _to_drop(message, order)) else {}
    return [Answer(label, without | sets) for label, sets in _not_yet(message, order)]


def _not_yet(message: str, order: Order) -> list[Answer]:
    """The options that a message spells out in full, and that are not yet so."""
    found = {answer.label: answer for answer in _mentioned(message, order)}
    return [answer for answer in found.values() if not _is_given(order, answer)]


def _mentioned(message: str, order: Order) -> Iterator[Answer]:
    by_flag = {flag: one for one in order.fields.values() for flag in (one.flag, one.off)}
    splits: list[str] = []
    for flag, quoted, word in _MENTION.findall(_EXAMPLE.sub("", message)):
        if (asked := by_flag.get(flag)) is None:
            continue
        value = quoted or word
        is_figure = asked.kind == "text" and value[:1].isdigit()
        if asked.kind == "switch":
            yield _answer(order, asked, "no" if flag == asked.off else "yes")
        elif asked.name == "by" and value and value not in _PROSE:
            splits.append(value)
        elif is_figure or value in asked.choices or (asked.name, value) in _WORDS:
            yield _answer(order, asked, value)
    if splits:
        yield _answer(order, order.fields["by"], "\n".join(dict.fromkeys(splits)))


def _answer(order: Order, asked: FormField, value: str, is_asked: bool = False) -> Answer:
    label, earlier = _label(asked, value, is_asked), order.given.get(asked.name, [])
    if asked.kind == "switch" and value not in asked.choices:
        value = ""
    elif asked.kind == "lines":
        # An answer about one column replaces an earlier one about it, and leaves the others.
        columns = {line.partition("=")[0].casefold() for line in value.splitlines()}
        value = "\n".join(
            [*(one for one in earlier if one.partition("=")[0].casefold() not in columns), value]
        )
    elif asked.name == "exclude" and "none" not in (value, *earlier):
        value = ",".join(dict.fromkeys(",".join([*earlier, value]).split(",")))
    opposite = _OPPOSITES.get(asked.name, "")
    return Answer(label, {asked.name: value} | ({opposite: ""} if value and opposite in order.given else {}))


def _label(asked: FormField, value: str, is_asked: bool) -> str:
    """Under a question about the option, the value says enough."""
    if (asked.name, value) in _WORDS:
        return _WORDS[asked.name, value]
    if asked.kind == "switch":
        return asked.label if value == "yes" else f"{asked.label}: no"
    listed = value.replace("\n", " and ")
    return listed if is_asked else f"{_LEADS.get(asked.name, f'{asked.label}:')} {listed}"


def _is_given(order: Order, answer: Answer) -> bool:
    return all(
        sorted(order.given.get(name, [])) == sorted(to.splitlines()) for name, to in answer.sets.items()
    )
