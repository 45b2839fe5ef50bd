"""Takes the figures of a workbook that sheetgen wrote, and gives the period of each, as text.

Most templates have the periods beside the figures. Some keep them in a table of their own, which does not
follow when rows are inserted or sorted. Such a workbook is refused, since its figures would get wrong dates.
"""

from collections.abc import Iterable

from sheetgen.core import timeline
from sheetgen.core.errors import SheetgenError
from sheetgen.core.series import period_label, period_starts, seasons
from sheetgen.core.spec import Spec
from sheetgen.reading.built_data.figures import Figures
from sheetgen.reading.cells.words import fold
from sheetgen.reading.grid.grid import UNCALCULATED, text_of

_MIDNIGHT = " 00:00:00"


def period_labels(figures: Figures) -> list[str]:
    """One for each row of the figures. Raises if it is not known which figure has which period."""
    labels = _beside(figures) if figures.is_beside(figures.periods) else _in_own_table(figures)
    for row, label, figure in zip(figures.rows, labels, figures.cells, strict=True):
        if figure and not label:
            raise SheetgenError(
                f"On the sheet {figures.values.sheet!r}, the figure in row {row + 1} has no period. "
                "Type that beside it, or remove the figure."
            )
    return labels


def labels_as_built(spec: Spec, count: int) -> list[str]:
    """The first `count` periods, as the sheet held them when it was written."""
    starts = period_starts(spec, count) if spec.dated else None
    if starts:
        return [text_of(start).removesuffix(_MIDNIGHT) for start in starts]
    return [period_label(spec, row) for row in range(count)]


def _beside(figures: Figures) -> list[str]:
    spec = figures.blocks.spec
    # With spare rows, the periods run on past the figures by the length of the forecast.
    most_ahead = spec.calendar_rows - spec.rows if spec else 0
    ahead = figures.periods.size - figures.values.size
    if not 0 <= ahead <= most_ahead:
        raise _moved(figures, "Cells were inserted or deleted among the figures but not their periods")
    return figures.blocks.cells(figures.periods, figures.rows)


def _in_own_table(figures: Figures) -> list[str]:
    """The periods of that table, continued for any figures that were added past its end."""
    spec = figures.blocks.spec
    if not spec or not _has_its_rows(figures, spec):
        raise _moved(figures, "Rows were inserted or deleted, and the periods are in a table of their own")
    count = len(figures.rows)
    labels = [label.removesuffix(_MIDNIGHT) for label in figures.blocks.cells(figures.periods)]
    as_built = labels_as_built(spec, max(count, len(labels)))
    were_changed = labels != as_built[: len(labels)]
    were_reordered = were_changed and set(labels) <= set(as_built)
    if were_reordered or not _are_in_order(figures, spec):
        raise _moved(figures, "Rows were sorted or moved, and the periods are in a table of their own")
    if were_changed and count > len(labels):
        raise _moved(figures, "The periods were retyped, and figures were added past the last of them")
    continued = labels + as_built[len(labels) :]
    return continued[:count]


def _has_its_rows(figures: Figures, spec: Spec) -> bool:
    """Whether the figures start where they did, and fill as many rows or have only been emptied."""
    if figures.values.size != spec.rows or figures.periods.size != spec.calendar_rows:
        return False
    if figures.rows.start != figures.values.top:
        return False
    if len(figures.rows) >= spec.n:
        return True
    # A row that was emptied keeps its season's label, and one that was deleted does not.
    labels = figures.blocks.area("season_label")
    if not labels or not figures.is_beside(labels):
        return False
    return bool(figures.blocks.cell(labels, labels.top + spec.n - 1))


def _are_in_order(figures: Figures, spec: Spec) -> bool:
    """Whether the figures' rows seem to be in the order in which they were written.

    The seasons' labels and the count t show that, where they stand beside the figures.
    """
    count = len(figures.rows)
    names = timeline.season_names(spec.frequency, spec.seasons)
    as_built: dict[str, Iterable[object]] = {
        "season_label": [names[number - 1] for number in seasons(spec, count).tolist()],
        "t": range(1, count + 1),
    }
    has_witness = False
    for block, expected in as_built.items():
        area = figures.blocks.area(block)
        if area and figures.is_beside(area):
            has_witness = True
            if not all(map(_may_be, figures.blocks.cells(area, figures.rows), map(str, expected))):
                return False
    if _has_lost_a_cell(figures):
        return False
    return has_witness or not figures.survey.was_sorted


def _may_be(cell: str, label: str) -> bool:
    """Whether a cell holds this label, spells it out as January does Jan, or says nothing."""
    if cell in ("", UNCALCULATED, label):
        return True
    return cell.isalpha() and fold(cell).startswith(fold(label))


def _has_lost_a_cell(figures: Figures) -> bool:
    """Whether a formula in the figures' rows reads a cell that was deleted."""
    formulas = figures.survey.formulas
    return any("#REF!" in formula.text for (row, _), formula in formulas.items() if row in figures.rows)


def _moved(figures: Figures, cause: str) -> SheetgenError:
    return SheetgenError(
        f"{cause}, so it is not known which figure has which date ({figures.values} and {figures.periods}). "
        "Undo that, or copy the figures to a new sheet with a date beside each."
    )
