"""What every series of a batch is built with, and how one series turns out."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from sheetgen.core.errors import SheetgenError
from sheetgen.core.series import Series
from sheetgen.core.spec import Spec
from sheetgen.pipeline.prepare import Model
from sheetgen.pipeline.result import Result
from sheetgen.reading import Batch
from sheetgen.workbook.template import Template


@dataclass(frozen=True)
class Job:
    """It is sent to the workers, so it holds the template itself and no path."""

    template: Template
    options: Mapping[str, Any]
    verify: bool


@dataclass(frozen=True)
class Outcome:
    """The little that is kept of a series, so that memory does not grow with the batch."""

    name: str
    #: Why it was not built; None if it was.
    error: str | None = None
    spec: Spec | None = None
    #: As `Result.to_dict` gives it.
    summary: Mapping[str, Any] | None = None

    @staticmethod
    def of(name: str, model: Model, checked: int | None) -> "Outcome":
        return Outcome(name, None, model.spec, Result(model, None, checked).to_dict())

    @staticmethod
    def failure(name: str, error: BaseException) -> "Outcome":
        if isinstance(error, SheetgenError):
            return Outcome(name, str(error))
        return Outcome(name, f"Building it stopped on an unexpected {type(error).__name__}: {error}")

    def at(self, path: object) -> "Outcome":
        """Once it has been written."""
        return replace(self, summary={**self.summary, "path": str(path)}) if self.summary and path else self


def titled(batch: Batch) -> Iterator[tuple[str, Series | SheetgenError]]:
    """The series, each named so that its workbook says which one it is: "Sales, North"."""
    for name, series in batch:
        if isinstance(series, Series):
            series = replace(series, name=name if name.startswith(series.name) else f"{series.name}, {name}")
        yield name, series
