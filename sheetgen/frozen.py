"""`@frozen`: a frozen dataclass that is quick to define.

`dataclass` compiles six methods for each class, which is a seventh of a short build. Three can be shared.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, fields
from operator import attrgetter
from typing import Any, TypeVar, dataclass_transform

T = TypeVar("T")


@dataclass_transform(frozen_default=True, field_specifiers=(field,))
def frozen(cls: type[T]) -> type[T]:
    """As `@dataclass(frozen=True)`."""
    cls.__doc__ = cls.__doc__ or cls.__name__  # Or one is made from the signature, slowly.
    made: Any = dataclass(frozen=True, eq=False, repr=False)(cls)
    key = _getter([one.name for one in fields(made) if one.compare])

    def equal(self: object, other: object) -> Any:
        return key(self) == key(other) if type(other) is type(self) else NotImplemented

    for name, method in {
        "__eq__": equal,
        "__hash__": lambda self: hash(key(self)),
        "__repr__": _repr,
    }.items():
        if vars(cls).get(name) is None:
            setattr(cls, name, method)
    return cls


def _getter(names: list[str]) -> Callable[[object], tuple[object, ...]]:
    """`attrgetter` gives a tuple only for two names or more."""
    return attrgetter(*names) if len(names) > 1 else lambda self: tuple(getattr(self, name) for name in names)


def _repr(self: Any) -> str:
    shown = (f"{one.name}={getattr(self, one.name)!r}" for one in fields(self) if one.repr)
    return f"{type(self).__qualname__}({', '.join(shown)})"
