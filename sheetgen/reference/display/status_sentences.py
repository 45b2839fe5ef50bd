"""A status's sentence, from the workbook's own table of wording as it stands."""

from collections.abc import Mapping
from typing import Any

from sheetgen.reference.case import Known


def table(sentences: Mapping[str, str]) -> Known:
    return {"wording_status": list(sentences), "wording_sentence": list(sentences.values())}


def say(given: Mapping[str, Any], status: str, before: str = "", after: str = "") -> str:
    for known, sentence in zip(given["wording_status"], given["wording_sentence"], strict=True):
        if str(known).lower() == status:
            return f"{before}{sentence or ''}{after}"
    return "#N/A"


def fitness(given: Mapping[str, Any], workings: str, warned: bool) -> Known:
    status = "unjudged" if workings != "sound" else "unfit" if warned else "fit"
    return {
        "status_fitness": status,
        "fitness": say(given, status, "OK: " if status == "fit" else "WARNING: "),
    }


def verdict(given: Mapping[str, Any], failing: list[str]) -> Known:
    status = (*failing, "sound")[0]
    return {"status_check": status, "check": say(given, status, "CHECK: " if failing else "OK: ")}
