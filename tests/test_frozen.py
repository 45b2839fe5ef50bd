from dataclasses import FrozenInstanceError, dataclass, field, replace

import pytest

from sheetgen.frozen import frozen


def behavior(decorate):
    @decorate
    class Nothing:
        pass

    @decorate
    class One(Nothing):
        x: float

    @decorate
    class Twin(One):
        pass

    @decorate
    class Several(One):
        name: str = "a"
        hidden: int = field(default=0, repr=False)
        ignored: int = field(default=0, compare=False)

    @decorate
    class Shown(One):
        def __repr__(self):
            return "its own"

    several = Several(1.0)
    changed = [replace(several, **{name: 2}) for name in ("x", "name", "hidden", "ignored")]
    values = [
        Nothing(),
        Nothing(),
        One(1.0),
        One(1),
        One(2.0),
        Twin(1.0),
        Shown(1.0),
        several,
        *changed,
        (1.0,),
    ]
    return [(repr(one), hash(one), [one == other for other in values]) for one in values]


def test_it_compares_hashes_and_prints_as_a_frozen_dataclass():
    assert behavior(frozen) == behavior(dataclass(frozen=True))


def test_a_field_cannot_be_set():
    @frozen
    class One:
        x: int

    with pytest.raises(FrozenInstanceError):
        One(1).x = 2
