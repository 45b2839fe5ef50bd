"""Workbooks that cannot be audited."""

import hashlib
import json
import random

import sheetgen
from sheetgen import SheetgenError
from sheetgen.xlsx.book import Book, Sheet
from sheetgen.xlsx.reader import read_book
from sheetgen.xlsx.sanitize import clean_copy
from tests.audit import editing


def with_blueprint(content, change, **header):
    """The blueprint changed, with a checksum to match."""
    book = read_book(content)
    column = book.sheets["Blueprint"].values[0]
    items = json.loads("".join(column.pop(row) for row in sorted(column) if row > 3))
    change(items)
    column[4] = text = json.dumps(items)
    column[3] = json.dumps(
        json.loads(column[3]) | {"sha256": hashlib.sha256(text.encode()).hexdigest()} | header
    )
    return clean_copy(book)


def test_refusals(course, run, tmp_path):
    def spec(items):
        return items[0]["specs"][""]

    books = {
        "not built by sheetgen": clean_copy(Book({"Sheet1": Sheet({0: {0: 1.0}})})),
        "Upgrade sheetgen": with_blueprint(course.content, lambda items: None, format=99),
        "has been changed": with_blueprint(course.content, lambda items: None, sha256="0"),
        "is gone": editing.with_openpyxl(course.content, lambda book: book.remove(book["Blueprint"])),
        "is an exercise": with_blueprint(course.content, lambda items: items[0]["about"].update(exercise={})),
        "does not fit": with_blueprint(course.content, lambda items: spec(items).update(n=10**9)),
        "cut short": course.content[:5000],
    }
    for reason, content in books.items():
        (tmp_path / "book.xlsx").write_bytes(content)
        for result in (run("verify", "book.xlsx"), run("explain", "book.xlsx", "C4")):
            assert result.exit_code == 2 and "book.xlsx: " in result.stderr and reason in result.stderr


def test_a_blueprint_that_agrees_with_a_wrong_formula_is_caught_by_the_values(course):
    def swap(items):
        expr = next(item for item in items[1:] if item["name"] == "ratio")["parts"][0][3]
        expr[0] = "*"

    content = with_blueprint(course.typed({f"D{row}": f"=B{row}*C{row}" for row in range(4, 26)}), swap)
    assert {(finding.name, finding.kind) for finding in sheetgen.verify(content).findings} == {
        ("ratio", "value")
    }


def test_no_blueprint_brings_a_traceback(built):
    content, rng = built("moving-averages").content, random.Random(0)
    oddities = [None, -1, 0, 10**12, 1.5, float("nan"), "", "x\0", "value", [], {}, True, ["cell", "nothing"]]

    def spoil(node):
        key = rng.choice(list(node) if isinstance(node, dict) else range(len(node)))
        if isinstance(node[key], dict | list) and node[key] and rng.random() < 0.9:
            spoil(node[key])
        else:
            node[key] = rng.choice(oddities)

    refused = 0
    for _ in range(40):
        try:
            sheetgen.verify(with_blueprint(content, spoil))
        except SheetgenError:
            refused += 1
    assert refused > 5
