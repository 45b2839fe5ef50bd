"""--exclude in a batch: each series leaves out those of the named periods that it has."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from sheetgen import reading
from sheetgen.batch.job import Job
from sheetgen.core.errors import SheetgenError, spell
from sheetgen.core.series import Series
from sheetgen.core.spans import period_spans
from sheetgen.pipeline.prepare import checked_options


def job_for_each(batch: reading.Batch, job: Job) -> Callable[[Series], Job]:
    """Refuses a period that no series has."""
    asked = checked_options({"exclude": job.options.get("exclude")}).get("exclude", "")
    items = [item.strip() for item in asked.lower().split(",") if item.strip()]
    named = [item for item in items if item not in ("auto", "none")]
    if not named or "none" in items:
        return lambda series: job
    readable = [series for _, series in batch if isinstance(series, Series)]
    for text in (text for item in named for text in _ends(item)):
        if readable and all(_lacks(series, text) for series in readable):
            said = f"{spell('exclude')} names {text}, which is not in the data of any series. Correct it."
            raise SheetgenError(said, option="exclude")

    def own(series: Series) -> Job:
        kept = ",".join(text for item in items for text in _within(series, item))
        return replace(job, options={**job.options, "exclude": kept or None})

    return own


def _ends(item: str) -> tuple[str, str]:
    first, _, last = item.partition("..")
    return first.strip(), (last or first).strip()


def _lacks(series: Series, text: str) -> bool:
    """What is no period at all is left for the series' own build to take or refuse."""
    try:
        rows = reading.rows_of(text, series, "exclude")
    except SheetgenError:
        return False
    return rows.stop <= 0 or rows.start >= len(series)


def _within(series: Series, item: str) -> Iterator[str]:
    """The item, cut to the series' own periods."""
    if not any(_lacks(series, text) for text in _ends(item)):
        yield item
        return
    first, last = (reading.rows_of(text, series, "exclude") for text in _ends(item))
    if last.stop <= first.start:
        raise SheetgenError(
            f"{spell('exclude', item)} ends before it starts. Swap the two.", option="exclude"
        )
    if rows := range(max(first.start, 0), min(last.stop, len(series))):
        yield period_spans(series, rows)
