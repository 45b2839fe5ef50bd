"""Several series in one workbook: each has its template's sheets, behind a live overview."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from sheetgen.batch import exclusion, overview
from sheetgen.batch.job import Job, Record
from sheetgen.batch.results import Overall, Tally
from sheetgen.core.errors import listing
from sheetgen.core.panel import ALL, Panel
from sheetgen.core.safe_names import one_line, sheet_names
from sheetgen.formula.blocks import Block
from sheetgen.opening.blueprint import Blueprint
from sheetgen.pipeline import prepare
from sheetgen.pipeline.prepare import Model
from sheetgen.pipeline.proof import Prefixed, prove
from sheetgen.pipeline.result import TOTALS
from sheetgen.reading import Batch
from sheetgen.reading.cells.words import is_total
from sheetgen.reading.series.totals import find_totals
from sheetgen.reference import overview as reference
from sheetgen.reference.overview.interval import Each
from sheetgen.steps import overview as steps
from sheetgen.workbook import writer
from sheetgen.workbook.page import Page, Plan
from sheetgen.workbook.selection import Selection
from sheetgen.workers.crew import Crew
from sheetgen.xlsx.engines import recalculate

MOST_SERIES = 50
#: Characters of a series' name that go into its sheets' names.
_LABEL = 20


def build(batch: Batch, job: Job, crew: Crew, tally: Tally) -> tuple[bytes | None, Overall]:
    """The workbook, unless no series could be built, and its total with the notes on that."""
    models, job_for = {}, exclusion.job_for_each(batch, job)
    for name, prepared in crew.run(
        (name, partial(prepare.prepare, series, job.template, job_for(series).options))
        for name, series in tally.readable(batch)
    ):
        if isinstance(prepared, BaseException):
            tally.add(Record.failure(name, prepared))
        else:
            models[name] = prepared
            tally.add(Record.of(name, prepared, None))
    # A series whose formulas disagree with NumPy is left out like any other, and the rest are written again.
    while kept := {name: models[name] for name in batch.names if name not in tally.failed}:
        whole, notes = plan(kept, tally.failed)
        content = writer.write(whole)
        if not job.verify or _all_agree(whole, content, kept, tally):
            return content, Overall(notes, _total(whole))
    tally.check_not_all_alike()
    return None, Overall()


def _total(whole: Plan) -> dict[str, float] | None:
    total = {key: float(whole.values.get(ALL + name, np.nan)) for key, name in TOTALS.items()}
    return total if np.isfinite(list(total.values())).all() else None


def _all_agree(whole: Plan, content: bytes, models: Mapping[str, Model], tally: Tally) -> bool:
    recalculated = recalculate(content, "formualizer")
    for prefix, (name, one) in zip(whole.blueprint.specs, models.items(), strict=True):
        proof = prove(whole, recalculated, prefix)
        tally.add(
            Record.failure(name, proof.error()) if proof.faults else Record.of(name, one, proof.checked)
        )
    if tally.failed.keys() & models.keys():
        return False
    proof = prove(whole, recalculated, ALL)
    if proof.faults:
        raise proof.error()
    tally.checked_besides = proof.checked
    return True


def plan(models: Mapping[str, Model], failed: Mapping[str, str]) -> tuple[Plan, list[str]]:
    """With the notes on its total. `failed` has the reason for each series that is left out, by name."""
    names = list(map(one_line, models))
    by_prefix = {f"s{number}.": one for number, one in enumerate(models.values(), 1)}
    taken, pages, homes = [*overview.SHEETS], [], []
    blocks: dict[str, Block] = {}
    for (prefix, one), label in zip(by_prefix.items(), sheet_names(names, room=_LABEL), strict=True):
        own = prepare.plan(_renamed(one, label, taken))
        pages += [_with_prefix(page, prefix) for page in own.pages]
        taken += [page.name for page in own.pages]
        homes.append(own.pages[0].name)
        blocks |= {prefix + name: block.with_prefix(prefix) for name, block in own.blueprint.blocks.items()}
    known = {prefix: one.values for prefix, one in by_prefix.items()}
    panel = Panel({prefix: one.spec for prefix, one in by_prefix.items()}, blocks)
    panel, notes = _without_totals(panel, dict(zip(by_prefix, names, strict=True)), known)
    labels = {"name": names, "model": [spec.options.model for spec in panel.specs.values()]}
    values = Prefixed({**known, ALL: reference.compute(panel, known, labels)})
    shared = steps.assemble(panel, blocks, names)
    first = next(iter(models.values()))
    title = one_line(first.series.source) or "Overview"
    notes += overview.notes(panel, shared, failed)
    before, after = overview.pages(panel, shared, values, title, homes, failed, notes)
    about = {"template": first.template.name, "name": title, "series": names, "totals": panel.totals}
    blueprint = Blueprint(panel.specs, blocks | shared, about)
    return Plan(blueprint, [*before, *pages, *after], values, title, first.template.colors), notes


def _without_totals(panel: Panel, names: Mapping[str, str], known: Each) -> tuple[Panel, list[str]]:
    """`names` and `known` are by the series' prefixes."""
    if not panel.total:
        return panel, []
    # Period by period, as a long table would have them.
    figures = np.column_stack([known[one]["value"][panel.skipped[one] :][: panel.total.n] for one in names])
    labels, ticks = list(names.values()), np.arange(figures.size) // len(names)
    found, summed = find_totals(labels * len(figures), figures.ravel(), ticks, dated=False)
    totals, rest = ([name for name in labels if (name in found) == side] for side in (True, False))
    notes = [f"The total leaves out the data's own: {listing(totals)}."] if totals else []
    if len(rest) > 1 and (doubtful := [name for name in rest if is_total(name) or name in summed]):
        said = f"The total adds in {listing(doubtful)}."
        notes.append(f"{said} If that is a total itself, remove it from the data.")
    return replace(panel, totals=[prefix for prefix, name in names.items() if name in found]), notes


def _renamed(one: Model, label: str, taken: list[str]) -> Model:
    """With the series' name on each sheet's tab and in its title."""
    sheets = one.selection.sheets
    wanted = [f"{label} {name}" for name in (*(chosen.sheet.name for chosen in sheets), one.template.about)]
    *tabs, about = sheet_names(wanted, taken)
    renamed = []
    for chosen, tab in zip(sheets, tabs, strict=True):
        title = chosen.sheet.title
        title = "{name}: " + title if title and "{name}" not in title else title
        renamed.append(replace(chosen, sheet=replace(chosen.sheet, name=tab, title=title)))
    selection = Selection(renamed, one.selection.blocks)
    return replace(one, selection=selection, template=replace(one.template, about=about))


def _with_prefix(page: Page, prefix: str) -> Page:
    figures = []
    for figure in page.figures:
        lines = tuple(replace(line, name=prefix + line.name) for line in figure.chart.series)
        chart = replace(figure.chart, series=lines)
        figures.append(replace(figure, chart=chart, categories=prefix + figure.categories))
    strips = [replace(strip, name=prefix + strip.name) for strip in page.strips]
    return replace(page, strips=strips, figures=figures)
