"""An error that an option would settle names it, and offers values that work."""

from datetime import date, timedelta

import pytest

from sheetgen import SheetgenError, read

MONTHS = [f"{2020 + at // 12}-{at % 12 + 1:02}" for at in range(24)]


def table(header, row, labels=MONTHS):
    return [header, *(row.format(label, 100 + 7 * at) for at, label in enumerate(labels))]


SALES, TWO = table("Month,Sales", "{},{}"), table("Month,Sales,Cost", "{0},{1},{1}.5")
UNEVEN = [date(2020, 1, 1) + timedelta(12 * at + at**3 % 11) for at in range(120)]


@pytest.mark.parametrize(
    ("lines", "given", "option", "choices"),
    [
        (TWO, {}, "value", ("Sales", "Cost")),
        (TWO, {"value": "Profit"}, "value", ("Sales", "Cost")),
        (table("Month,Sales,Sales", "{0},{1},{1}.5"), {}, "value", (2, 3)),
        (table("Month,Sales,,Month,Cost", "{0},{1},,{0},{1}.5"), {}, "value", ("Sales", "Cost")),
        (SALES, {"date": "Day"}, "date", ("Month",)),
        ([*SALES, SALES[3]], {}, "aggregate", ("mean",)),
        ([*SALES, SALES[3] + "1"], {}, "aggregate", ("sum", "mean", "count", "first", "last")),
        (SALES[:5] + SALES[10:], {}, "gaps", ("interpolate", "zero")),
        (SALES, {"frequency": "daily"}, "frequency", ("monthly",)),
        (table("Day,Sales", "{},{}", UNEVEN), {}, "frequency", ("yearly", "quarterly", "monthly")),
        (table("Month;Sales", "{};1,{}"), {}, "decimal", ("point", "comma")),
        (["Day,Sales", "01/02/2020,5", "02/01/2020,6"], {"aggregate": "sum"}, "dayfirst", (True,)),
        (table("Month,Café", "{},{}"), {"encoding": "ascii"}, "encoding", ("utf-8",)),
    ],
)
def test_each_choice_settles_the_error(read_text, lines, given, option, choices):
    with pytest.raises(SheetgenError, match=f"{option}=") as caught:
        read_text(lines, **given)
    assert (caught.value.option, caught.value.choices) == (option, choices) and "--" not in str(caught.value)
    for choice in choices:
        rolled = {"aggregate": "sum"} if option == "frequency" else {}
        assert len(read_text(lines, **given | rolled | {option: choice})) > 1


def test_an_error_with_a_place_keeps_its_choices_and_the_command_spells_flags(workbook, run):
    rows = [line.split(",") for line in SALES]
    path = workbook(North=rows, South=rows)
    with pytest.raises(SheetgenError, match=r"^book.xlsx: .* with sheet=") as caught:
        read(path)
    assert (caught.value.option, caught.value.choices) == ("sheet", ("North", "South"))
    assert "Choose one with --sheet." in run("inspect", str(path)).stderr
