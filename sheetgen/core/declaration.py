"""The terms in which an option is declared: its default, the values that it takes, and its help.

options.py and reading_options.py declare each option once, as a field of a dataclass. Its check, its flag,
its line of help and its field on the page all follow from that. Nothing here imports a numeric library.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, fields
from enum import Enum, auto
from functools import partial
from typing import Any, Self

from sheetgen.core.option_checks import one_of, true_or_false, whole_number


class Form(Enum):
    """How an option is typed on the command line."""

    #: `--order 1,1,0`, which reaches the check as text.
    TEXT = auto()
    #: `--where Store=North --where Year=2024`, which reaches the check as a tuple.
    REPEATED = auto()
    #: `--model additive`
    WORD = auto()
    #: `--horizon 6`
    INTEGER = auto()
    #: `--alpha 0.3`
    NUMBER = auto()
    #: `--level 95` or `--level 95%`
    PERCENT = auto()
    #: `--events promotions.csv`, which the page takes as an upload.
    FILE = auto()
    #: `--keep-partial`
    FLAG = auto()
    #: `--trend` or `--no-trend`. Python also takes `no_trend=True`.
    ON_OR_OFF = auto()


@dataclass(frozen=True)
class Takes:
    """The values that an option takes."""

    #: Takes the option's name and a value. It gives the value in its settled form, or raises.
    check: Callable[[str, Any], Any]
    #: What stands for the value in help, such as N.
    metavar: str | None = None
    form: Form = Form.TEXT
    #: The words of an option whose form is WORD.
    choices: tuple[str, ...] = ()


FLAG = Takes(true_or_false, form=Form.FLAG)
ON_OR_OFF = Takes(true_or_false, form=Form.ON_OR_OFF)


def words(choices: Iterable[str]) -> Takes:
    known = tuple(choices)
    return Takes(partial(one_of, known=known), form=Form.WORD, choices=known)


def whole_numbers(least: int, most: int) -> Takes:
    return Takes(partial(whole_number, least=least, most=most), "N", Form.INTEGER)


@dataclass(frozen=True)
class Declaration:
    """What is said of every option. The method's and the reader's subclasses add traits of their own."""

    default: Any
    takes: Takes
    help: str

    @classmethod
    def as_field(cls, default: Any, takes: Takes, help: str, **traits: Any) -> Any:
        """A dataclass field that has this default and carries the declaration."""
        return field(default=default, metadata={cls: cls(default, takes, help, **traits)})

    @classmethod
    def of_fields(cls, record: Any) -> dict[str, Self]:
        """The declarations that a dataclass carries, by the option's name."""
        return {one.name: one.metadata[cls] for one in fields(record)}
