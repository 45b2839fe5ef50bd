"""What an error, a note or a warning advises, as data that each front end words in its own way.

The command spells a remedy as flags, Python spells it as keywords, and the page makes a button of it.
No code reads a message to learn what it advises or what it is about, so any message can be reworded.
"""

from collections.abc import Callable, Iterable, Mapping
from contextvars import ContextVar
from dataclasses import dataclass
from enum import Enum
from typing import Self

#: Set by the command line, and handed on to its worker processes.
SPELL_FLAGS = ContextVar("spell_flags", default=False)


def spell(option: str, value: object = None) -> str:
    """An option as the user would type it: `--gaps zero` in the command, `gaps='zero'` in Python."""
    if SPELL_FLAGS.get():
        return flag(option, value)
    if value is None:
        return f"{option}="
    return f"{option}={value!r}"


def flag(option: str, value: object = None) -> str:
    """An option as the command takes it. Notes and workbooks spell it so, whoever asked for them."""
    name = option.replace("_", "-")
    long_or_short = "-o" if option == "output" else f"--{name}"
    if value is None or value is True:
        return long_or_short
    if value is False:
        return f"--no-{name}"
    return f"{long_or_short} {_as_argument(value)}"


def _as_argument(value: object) -> str:
    if isinstance(value, tuple | list):
        text = ",".join(map(str, value))
    elif isinstance(value, float):
        text = f"{value:g}"
    else:
        text = str(value)
    return f'"{text}"' if " " in text else text


@dataclass(frozen=True)
class Remedy:
    """One complete way to settle a problem: the options to set, and what to call that choice.

    In a message, `f"Use {remedy}."` spells it for whoever asked.
    """

    #: The value for each keyword. None means that the option is to be dropped.
    sets: Mapping[str, object]
    #: The words for a button. Where they are empty, the page makes them from the options.
    label: str = ""

    @classmethod
    def of(cls, label: str = "", /, **sets: object) -> Self:
        """For example, `Remedy.of(gaps="zero")`, or `Remedy.of(period=None)` to drop --period."""
        return cls(sets, label)

    @property
    def values(self) -> dict[str, object]:
        """The options that it gives a value."""
        return {option: value for option, value in self.sets.items() if value is not None}

    @property
    def dropped(self) -> list[str]:
        """The options that it does without."""
        return [option for option, value in self.sets.items() if value is None]

    def __str__(self) -> str:
        return self._spelled(spell)

    @property
    def flags(self) -> str:
        """As the command takes it, which is how a note spells it."""
        return self._spelled(flag)

    def _spelled(self, speller: Callable[[str, object], str]) -> str:
        """Only its values, because a sentence says in its own words what to drop."""
        return " ".join(speller(option, value) for option, value in self.values.items())


class Note(str):
    """A note or a warning that carries data besides its words.

    It is a string, because results give their notes as strings. A note that advises nothing, and that
    no later step has to find again, can stay a plain string.
    """

    remedies: tuple[Remedy, ...]
    #: What it is about, so that a later step can find or withdraw it.
    topic: Enum | None

    def __new__(cls, text: str, remedies: Iterable[Remedy] = (), topic: Enum | None = None) -> Self:
        note = super().__new__(cls, text)
        note.remedies = tuple(remedies)
        note.topic = topic
        return note


def remedies_of(note: str) -> tuple[Remedy, ...]:
    return note.remedies if isinstance(note, Note) else ()


def topic_of(note: str) -> Enum | None:
    return note.topic if isinstance(note, Note) else None


def reworded(note: str, text: str) -> Note:
    """The same note in other words, such as with the name of its series in front."""
    return Note(text, remedies_of(note), topic_of(note))
