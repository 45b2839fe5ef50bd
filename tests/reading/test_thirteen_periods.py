"""A grid of thirteen periods a year is refused for what it is."""

import io

import pytest

import sheetgen


def grid(heading, count, turned):
    rows = [["Year", *map(heading.format, range(1, count + 1))]]
    rows += [[year, *(100 + (year + at) ** 2 % 37 for at in range(count))] for year in range(2020, 2024)]
    return io.StringIO(
        "\n".join(",".join(map(str, row)) for row in (zip(*rows, strict=True) if turned else rows))
    )


@pytest.mark.parametrize("turned", [False, True])
@pytest.mark.parametrize("heading", ["{}", "P{}", "P{:02}", "Period {}"])
def test_the_refusal_names_the_cause(heading, turned):
    with pytest.raises(sheetgen.SheetgenError, match=r"grid of 13 periods.*Year, Period"):
        sheetgen.read(grid(heading, 13, turned))


@pytest.mark.parametrize(("heading", "count"), [("Store {}", 13), ("P{}", 14)])
def test_other_numbered_columns_are_no_such_grid(heading, count):
    with pytest.raises(sheetgen.SheetgenError, match=r"^Several columns"):
        sheetgen.read(grid(heading, count, turned=False))
