"""What every series of a batch is built with, and how one series turns out."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from sheetgen.core.errors import SheetgenError
from sheetgen.core.spec import Spec
from sheetgen.pipeline.prepare import Model
from sheetgen.pipeline.result import Result
from sheetgen.workbook.template import Template


@dataclass(frozen=True)
class Job:
    """It is sent to the workers, so it holds the template itself and no path."""

    template: Template
    options: Mapping[str, Any]
    verify: bool


@dataclass(frozen=True)
class Record:
    """The little that is kept of a series, so that memory does not grow with the batch."""

    name: str
    #: Why it was not built; None if it was.
    error: str | None = None
    spec: Spec | None = None
    #: As `Result.to_dict` gives it.
    summary: Mapping[str, Any] | None = None
    #: What would settle the error, as on a `SheetgenError`.
    option: str | None = None
    choices: tuple[object, ...] = ()

    @staticmethod
    def of(name: str, model: Model, checked: int | None) -> "Record":
        return Record(name, None, model.spec, Result(model, None, checked).to_dict())

    @staticmethod
    def failure(name: str, error: BaseException) -> "Record":
        if isinstance(error, SheetgenError):
            return Record(name, str(error), option=error.option, choices=error.choices)
        return Record(name, f"Building it stopped on an unexpected {type(error).__name__}: {error}")

    def at(self, path: object) -> "Record":
        """Once it has been written."""
        return replace(self, summary={**self.summary, "path": str(path)}) if self.summary and path else self
