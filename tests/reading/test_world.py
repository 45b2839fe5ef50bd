"""Periods in many languages and forms are read the same way across as down, or refused as not understood."""

import csv
import io
import json
import shlex
import subprocess
import sys
from datetime import date
from pathlib import Path

import numpy as np
import pytest
from babel import Locale
from babel.dates import format_skeleton

import sheetgen
from sheetgen import SheetgenError
from sheetgen.core.remedies import Remedy, remedies_of
from sheetgen.reading.cells.kinds import year_of
from sheetgen.reading.events import read_events

CASES = Path(__file__).parents[1] / "data" / "reading"
MONTHS = [date(2020 + at // 12, at % 12 + 1, 1) for at in range(24)]
QUARTERS = [date(2020 + at // 4, at % 4 * 3 + 1, 1) for at in range(12)]
ITEMS = ["Sales", "Costs", "Rent", "Wages", "Tax"]
READINGS = [
    ("point-thousands.txt --decimal comma", 60, "2020-01-01", 897127),
    ("year-dot-month-across.csv", 48, "2019-01-01", 26179),
    ("chinese-quarters-across.xlsx --value 销售额", 12, "2020-01-01", 110197),
    ("meter-invalid-zeros.csv", 1008, "2024-01-01", 2205.33),
    ("indonesian-months.csv", 48, "2019-01-01", 26319),
    ("indonesian-months-across.csv --value Utara", 12, "", 6097),
    ("japanese-quarter-spans.csv", 24, "2015-01-01", 125226),
    ("quarters-in-words.csv", 12, "2016-01-01", 398),
    ("quarters-tr.csv", 12, "2016-01-01", 398),
    ("number-in-title.csv --value 4", 48, "2019-01-01", 26131),
    ("names-above-dates-block.csv --value Balance", 18, "2021-07-01", 1765047),
    ("cycles-across-beside-workings.xlsx --period 5", 15, "", 871),
    ("cycles-across-beside-workings.xlsx --period 5 --start 2024-01-01", 15, "2024-01-01", 871),
    ("budget-ticks-above-dates.xlsx --value Salary", 12, "2022-01-01", 36832),
]


def lines(rows):
    return [";".join(map(str, row)) for row in rows]


def down_and_across(labels):
    rows = [("X", "Y"), *((label, 100 + 7 * at) for at, label in enumerate(labels))]
    return lines(rows), lines(zip(*rows, strict=True))


def check_reads(read_text, labels, frequency):
    for layout in down_and_across(labels):
        series = read_text(layout)
        assert (series.frequency, series.start.date()) == (frequency, date(2020, 1, 1))
        assert series.values.tolist() == [100 + 7 * at for at in range(len(labels))]


def refusal(call, *arguments, **options):
    with pytest.raises(SheetgenError) as caught:
        call(*arguments, **options)
    return caught.value


@pytest.mark.parametrize(("command", "n", "start", "total"), READINGS)
def test_likenesses_of_public_files(run, command, n, start, total):
    name, *flags = shlex.split(command)
    found = json.loads(run("inspect", CASES / name, *flags, "--json").stdout)
    assert (found["n"], (found["start"] or "")[:10]) == (n, start)
    assert sum(found["values"]) == pytest.approx(total)


@pytest.mark.parametrize(("command", "n", "start", "total"), [one for one in READINGS if ".csv" in one[0]])
def test_they_read_alike_in_capitals_with_tabs_in_utf16(run, tmp_path, command, n, start, total):
    name, *flags = shlex.split(command)
    text = (CASES / name).read_text("utf-8").upper()
    with (tmp_path / name).open("w", encoding="utf-16", newline="") as saved:
        rows = csv.reader(io.StringIO(text), delimiter=";" if ";" in text else ",")
        csv.writer(saved, delimiter="\t").writerows(rows)
    found = json.loads(run("inspect", name, *flags, "--decimal", "point", "--json").stdout)
    assert (found["n"], (found["start"] or "")[:10]) == (n, start)
    assert sum(found["values"]) == pytest.approx(total)


@pytest.mark.parametrize(
    "language", ["zh", "ja", "ko", "id", "vi", "ar", "ar_SY", "hi", "he", "tr", "lt", "eu"]
)
def test_months_and_quarters_as_babel_writes_them(read_text, language):
    for skeleton, days, frequency in (("yMMMM", MONTHS, "monthly"), ("yQQQQ", QUARTERS, "quarterly")):
        labels = [format_skeleton(skeleton, day, locale=language) for day in days]
        check_reads(read_text, labels, frequency)
        check_reads(read_text, [label.upper() for label in labels], frequency)


@pytest.mark.parametrize("language", ["zh", "ja", "th", "vi", "ar"])
def test_a_grid_of_years_under_months_of_another_script(read_text, language):
    names = Locale.parse(language).months["stand-alone"]["wide"]
    rows = [
        ["X", *(names[month] for month in range(1, 13))],
        [2020, *range(100, 112)],
        [2021, *range(112, 124)],
    ]
    series = read_text(lines(rows))
    assert (series.start.date(), series.values.tolist()) == (date(2020, 1, 1), list(range(100, 124)))


@pytest.mark.parametrize(
    "form",
    [
        "{year}年{first}-{last}月期",
        "{year}年{first}～{last}月",
        "{year}년 {number}/4분기",
        "{word} quarter {year}",
        "{number}. Vj. {year}",
        "Quý {roman}/{year}",
        "Triwulan {roman} {year}",
        "{year}.{number}",
    ],
)
def test_forms_of_quarters(read_text, form):
    def label(day):
        at = day.month // 3
        word = ("First", "Second", "Third", "Fourth")[at]
        roman = ("I", "II", "III", "IV")[at]
        return form.format(
            year=day.year, first=day.month, last=day.month + 2, number=at + 1, word=word, roman=roman
        )

    check_reads(read_text, list(map(label, QUARTERS)), "quarterly")


@pytest.mark.parametrize("form", ["{0.year}.{0.month:02}", "{0.year}.{0.month}", "{0.month}.{0.year}"])
def test_months_that_are_written_as_numbers(read_text, form):
    check_reads(read_text, list(map(form.format, MONTHS)), "monthly")


def test_ordinals_are_quarters_only_under_a_word_for_them(read_text):
    words = ["First", "Second", "Third", "Fourth"]
    rows = [[2020 + at // 4, words[at % 4], 100 + at] for at in range(8)]
    assert read_text(lines([["Year", "Quarter", "Sales"], *rows])).frequency == "quarterly"
    by_class = read_text(lines([["Year", "Class", "Sales"], *rows]), where={"Class": "Second"})
    assert (by_class.frequency, by_class.values.tolist()) == ("yearly", [101, 105])


@pytest.mark.parametrize(
    "form",
    [
        "{0:%y.%m}",
        "{0:%y%m}",
        "Tahap {0.month} {0.year}",
        "{0:%Y_P%m}",
        "X{0:%Y.%m}",
        "令和{0:%y}年{0.month}月",
    ],
)
@pytest.mark.parametrize("options", [{}, {"value": "Sales"}, {"value": 3, "period": 2}])
def test_headings_that_are_not_understood_are_never_a_series(read_text, form, options):
    rows = [[item, *range(100 + at, 988, 37)] for at, item in enumerate(ITEMS)]
    error = refusal(read_text, lines([["Item", *map(form.format, MONTHS)], *rows]), **options)
    assert "look like periods" in str(error) and form.format(MONTHS[1]) in str(error)
    assert (error.option, error.choices, error.remedies) == (None, (), ())


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        (
            [["Year", "Pd1", "Pd2", "Pd3", "Pd4"], [2020, 55, 70, 62, 91], [2021, 66, 85, 77, 99]],
            "'Pd1', 'Pd2'",
        ),
        (
            [["Quarter", 2019, 2020, 2021, 2022], *([word, 5, 7, 6, 9] for word in ITEMS[:4])],
            "Under 'Quarter'",
        ),
        ([["Item", "Aa", "Bb", "Cc", "Ee"], *([item, 5, 7, 6, 9] for item in ITEMS)], "list of names"),
    ],
)
def test_no_choice_is_offered_among_unknown_seasons(read_text, rows, said):
    error = refusal(read_text, lines(rows))
    assert said in str(error) and (error.option, error.choices) == (None, ())


@pytest.mark.parametrize("turned", [False, True])
@pytest.mark.parametrize("seasons", [["Winter", "Spring", "Summer", "Fall"], list("JFMAMJJASOND")])
def test_grids_of_named_seasons_read_either_way_round(read_text, seasons, turned):
    values = np.arange(100, 100 + 4 * len(seasons)).reshape(4, -1)
    rows = [["", *seasons], *([2019 + at, *row] for at, row in enumerate(values))]
    series = read_text(lines(zip(*rows, strict=True) if turned else rows))
    assert (series.period, series.values.tolist()) == (len(seasons), values.ravel().tolist())


def test_named_seasons_are_not_taken_in_order_if_their_years_are_not(read_text):
    rows = [["Year", "Winter", "Spring", "Summer", "Fall"], [2021, 55, 70, 62, 91], [2020, 66, 85, 77, 99]]
    assert refusal(read_text, lines(rows)).option == "value"


def test_rare_months_with_short_years(read_text):
    check_reads(
        read_text, [f"{format_skeleton('MMMM', day, locale='id')}-{day:%y}" for day in MONTHS], "monthly"
    )


def test_numbered_stores_are_still_series(read_text):
    header = ["Year", "Store 1", "Store 2", "Store 3", "Store 4"]
    error = refusal(read_text, lines([header, [2020, 55, 70, 62, 91], [2021, 66, 85, 77, 99]]))
    assert error.choices == tuple(header[1:])


def test_only_a_date_that_cannot_be_is_to_be_corrected(read_labels):
    days = [f"2021-02-{day}" for day in range(20, 30)]
    assert "'2021-02-29' is not a valid date or period. Correct it" in str(refusal(read_labels, days))
    months = [
        f"{day:%b %Y}" if day.month % 3 else f"Xyz{'abcd'[day.month // 4]} {day.year}" for day in MONTHS
    ]
    said = str(refusal(read_labels, months))
    assert "'Xyza 2020' is in a form that is not known" in said and "Correct it" not in said


def test_english_with_twelve_products_loads_no_rare_language():
    script = (
        "import io, sheetgen; from sheetgen.reading.cells import languages as l;"
        "rows = ['Year,' + ','.join(c + 'item' for c in 'abcdefghijkl')];"
        "rows += [f'{2000 + y},' + ','.join(str(y * c + 50) for c in range(12)) for y in range(9)];"
        "sheetgen.read(io.StringIO(chr(10).join(rows)), value='citem');"
        "assert not l.every_language.cache_info().currsize"
    )
    subprocess.run([sys.executable, "-c", script], check=True, cwd=CASES.parents[2])


@pytest.mark.parametrize(
    ("header", "good", "bad"),
    [("Status", "OK", "Invalid"), ("is_valid", "true", "false"), ("Q", "gültig", "ungültig")],
)
def test_a_figure_whose_status_is_invalid_is_a_gap(read_text, header, good, bad):
    rows = [[day, 0, bad] if at == 5 else [day, 100 + at, good] for at, day in enumerate(MONTHS)]
    series = read_text(lines([["Date", "Load", header], *rows]), value="Load")
    assert np.flatnonzero(np.isnan(series.values)).tolist() == [5]
    assert any(f"{header!r} says {bad!r}, first in row 7" in note for note in series.notes)


def test_a_status_belongs_to_its_own_figures(read_text):
    rows = [[day, 100 + at, 5 + at % 3, "invalid" if at == 5 else "valid"] for at, day in enumerate(MONTHS)]
    text = lines([["Date", "Rain", "Wind", "Wind status"], *rows])
    assert read_text(text, value="Rain").values[5] == 105
    assert np.isnan(read_text(text, value="Wind").values[5])


@pytest.mark.parametrize("separator", ["\t", ","])
@pytest.mark.parametrize(("header", "first"), [("Fecha", "01/01/2020"), ("Month", "Mär 2020")])
def test_a_point_is_asked_about_where_the_language_has_a_decimal_comma(read_text, separator, header, first):
    labels = (
        [f"{day}" for day in MONTHS] if header == "Fecha" else [first, "Apr 2020", "Mai 2020", "Juni 2020"]
    )
    text = [f"{header}{separator}X", *(f"{label}{separator}9.{847 + at}" for at, label in enumerate(labels))]
    assert refusal(read_text, text).option == "decimal"
    assert read_text(text, decimal="comma").values[0] == 9847


def test_elsewhere_the_note_on_a_point_offers_the_comma(read_text):
    series = read_text(["Date\tSales", *(f"{day}\t9.{847 + at}" for at, day in enumerate(MONTHS))])
    assert series.values[0] == 9.847
    assert [remedy for note in series.notes for remedy in remedies_of(note)] == [Remedy.of(decimal="comma")]


@pytest.mark.parametrize(
    ("name", "value", "total", "false"),
    [
        ("converted-amount.csv", "Converted Amount", 15561, "mix"),
        ("balance-row-without-amount.csv", "Amount", 3858, "balance"),
        ("totals-in-a-side-box.xlsx", "Units", 716, "Total"),
    ],
)
def test_no_false_notes(name, value, total, false):
    series = sheetgen.read(CASES / name, value=value, aggregate="sum")
    assert series.values.sum() == total and false not in " ".join(series.notes)


def test_the_true_note_on_currencies_stays():
    notes = sheetgen.read(CASES / "converted-amount.csv", value="Amount", aggregate="sum").notes
    assert any("mix usd and eur" in note for note in notes)


def test_a_first_column_that_starts_late(read_text):
    rows = [
        ["" if at < 1000 else 7 + at % 5, date.fromordinal(737_000 + at), 50 + at % 9] for at in range(1010)
    ]
    assert refusal(read_text, lines([["Late", "Date", "Sales"], *rows])).choices == ("Late", "Sales")


def test_a_raised_digit_is_no_year():
    assert year_of("⁹Dec") is None


def test_a_start_withdraws_the_note_that_asked_for_it():
    series = sheetgen.read([5, 7, 6, 9, 6, 8, 7, 9], frequency="quarterly")
    assert "--start" in series.notes[0]
    assert sheetgen.read(series, start="2020Q1").notes == ()


def test_business_days_cannot_start_on_a_sunday(read_labels):
    series = read_labels(
        [date.fromordinal(date(2024, 1, 7).toordinal() + 3 * at) for at in range(12)], period=2
    )
    assert refusal(sheetgen.read, series, frequency="business").option == "start"
    assert sheetgen.read(series, frequency="business", start="2024-01-08", period=5).first_season == 1


def test_an_overlong_sheet_of_events_gets_no_advice_for_data(workbook, monkeypatch):
    monkeypatch.setattr("sheetgen.reading.grid.grid.MAX_SINGLE_ROWS", 10)
    path = workbook(Events=[[day, "Sale"] for day in MONTHS], Notes=[["none"]])
    error = refusal(read_events, path)
    assert error.option == "events" and "5,000" in str(error) and "aggregate" not in str(error)
