"""--exclude in a batch: each series leaves out those of the named periods that it has."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from sheetgen import reading
from sheetgen.batch.job import Job
from sheetgen.core.errors import SheetgenError
from sheetgen.core.remedies import spell
from sheetgen.core.series import Series
from sheetgen.core.spans import period_spans
from sheetgen.pipeline.exclude_option import WORDS, ends_of, items_of, lacks, rows_within


def job_for_each(batch: reading.Batch, job: Job) -> Callable[[Series], Job]:
    """Refuses a period that no series has."""
    items = items_of(job.options.get("exclude"))
    named = [item for item in items if item not in WORDS]
    if not named or "none" in items:
        return lambda series: job
    readable = [series for _, series in batch if isinstance(series, Series)]
    for text in (text for item in named for text in ends_of(item)):
        if readable and all(_lacks(series, text) for series in readable):
            said = f"{spell('exclude')} names {text}, which is not in the data of any series. Correct it."
            raise SheetgenError(said, option="exclude")

    def own(series: Series) -> Job:
        kept = ",".join(text for item in items for text in _within(series, item))
        return replace(job, options={**job.options, "exclude": kept or None})

    return own


def _lacks(series: Series, text: str) -> bool:
    """What is no period at all is left for the series' own build to take or refuse."""
    try:
        return lacks(series, text)
    except SheetgenError:
        return False


def _within(series: Series, item: str) -> Iterator[str]:
    """The item, cut to the series' own periods."""
    if not any(_lacks(series, text) for text in ends_of(item)):
        yield item
    elif rows := rows_within(series, item):
        yield period_spans(series, rows)
