"""How well `review` does: on generated hand-style workbooks, and on a folder of real ones.

    python -m benchmarks.review [--seeds 10000:10780] [--folder FOLDER [--only NAME ...]]

Every third generated workbook is sound. The folder has a labels.json, which lists each file with the ranges
(`at`) of its `mistakes`. A mistake is named if a fault overlaps its cells.
"""

import argparse
import json
import time
from collections import Counter
from pathlib import Path

import sheetgen
from sheetgen.audit.report.findings import area_of
from sheetgen.xlsx.tokenizer import Reference
from tests.review.handmade import handmade
from tests.review.styles import MISTAKES


def faults_in(book):
    """The area of each fault, or None if no chain is found."""
    try:
        return list(map(area_of, sheetgen.review(book).findings))
    except sheetgen.SheetgenError:
        return None


def generated(seeds):
    kinds, tally = list(MISTAKES), Counter()
    for seed in seeds:
        mistake = kinds[(seed - seed // 3 - 1) % len(kinds)] if seed % 3 else None
        book = handmade(seed, mistake)
        faults = faults_in(book.content)
        hits = [area for area in faults or () if any(map(area.holds, book.at))]
        others = [area for area in faults or () if area not in hits]
        if mistake:
            tally.update(
                {
                    "with a mistake": 1,
                    "named at its cells": bool(hits),
                    "named, and nothing else": bool(hits) and not others,
                }
            )
        else:
            tally.update({"sound": 1, "sound, with a fault": bool(others)})
        tally["no chain"] += faults is None
        if faults is None or others or (mistake and not hits):
            outcome = "no chain" if faults is None else "MISSED" if mistake and not hits else "also"
            print(f"seed {seed}, {mistake or 'sound'}: {outcome}", *others[:4])
    for what, count in tally.items():
        print(f"{count:6} {what}")


def real(folder, only):
    for label in json.loads((folder / "labels.json").read_text(encoding="utf-8")):
        if only and Path(label["file"]).stem not in only:
            continue
        start, faults = time.perf_counter(), faults_in(folder / label["file"])
        seconds = time.perf_counter() - start
        mistakes = [
            [Reference.parse(text).area("") for text in mistake["at"]] for mistake in label["mistakes"]
        ]
        named = sum(any(overlap(a, b) for a in areas for b in faults or ()) for areas in mistakes)
        others = [a for a in faults or () if not any(overlap(a, b) for areas in mistakes for b in areas)]
        outcome = (
            "no chain" if faults is None else f"{named} of {len(mistakes)} named, {len(others)} other faults"
        )
        print(f"{label['file']:22}{seconds:5.1f} s  {outcome}", *others)


def overlap(a, b):
    return (
        a.sheet == b.sheet
        and a.top <= b.bottom
        and b.top <= a.bottom
        and a.left <= b.right
        and b.left <= a.right
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", default="10000:10780")
    parser.add_argument("--folder", type=Path)
    parser.add_argument("--only", nargs="*")
    arguments = parser.parse_args()
    if arguments.folder:
        real(arguments.folder, arguments.only)
    else:
        generated(range(*map(int, arguments.seeds.split(":"))))
