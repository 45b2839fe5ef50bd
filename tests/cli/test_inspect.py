import json

import pytest
from click.testing import CliRunner

from sheetgen.api import READING_NAMES
from sheetgen.cli import main
from sheetgen.cli.inspect import command

MONTHS = [f"{2019 + at // 12}-{at % 12 + 1:02}" for at in range(2, 26)]
SALES = "Month,Sales\n" + "".join(
    f"{month},{'' if at == 1 else at + 0.5}\n" for at, month in enumerate(MONTHS)
)
PANEL = "Month,Store,Sales\n" + "".join(f"{month},{store},5\n" for month in MONTHS for store in "AB")


def inspect(text, *options):
    return CliRunner().invoke(main, ["inspect", "-", *options], input=text)


def test_it_says_what_it_read_and_writes_nothing(tmp_path):
    (path := tmp_path / "sales.csv").write_text(SALES)
    result = CliRunner().invoke(main, ["inspect", str(path)])
    lines = result.stdout.splitlines()
    assert lines[0] == "sales.csv: 24 months of 'Sales', Mar 2019 to Feb 2021, period 12, 1 gap."
    assert [line.split() for line in (lines[2], lines[-1])] == [
        ["Apr", "2019", "gap"],
        ["Feb", "2021", "23.5"],
    ]
    assert result.stderr == "Note: 1 period has no value and will be interpolated: Apr 2019.\n"
    assert list(tmp_path.iterdir()) == [path]


def test_json():
    facts = json.loads(inspect(SALES, "--json").stdout)
    assert [facts[key] for key in ("n", "period", "first_season", "start")] == [24, 12, 3, "2019-03-01"]
    assert facts["values"][:3] == [0.5, None, 2.5]
    bare = json.loads(inspect("5\n7\n6\n", "--json").stdout)
    assert [bare[key] for key in ("n", "period", "first_season", "start")] == [3, None, 1, None]


def test_every_flag_reaches_the_reader():
    flags = (
        "--date 1 --value sales --start 2019-03 --frequency monthly --period 6 --aggregate mean --gaps zero"
    )
    result = inspect(SALES, *flags.split(), "--dayfirst", "--decimal", ".", "--encoding", "ascii", "--json")
    facts = json.loads(result.stdout)
    assert (facts["period"], facts["values"][1]) == (6, 0)
    assert set(READING_NAMES) <= {option.name for option in command.params}


def test_a_batch_lists_each_series_and_exits_with_1_if_one_fails():
    assert inspect(PANEL, "--by", "Store").stdout.splitlines()[1].startswith("B: 24 months of 'Sales'")
    result = inspect(PANEL + "2021-03,B,12x\n", "--by", "Store", "--json")
    good, bad = json.loads(result.stdout)["series"]
    assert (result.exit_code, good["group"], good["n"], good["error"], bad["n"]) == (1, "A", 24, None, None)
    assert "row 50" in bad["error"]


@pytest.mark.parametrize(
    ("text", "options"), [(PANEL, []), ("", []), (SALES, ["--by", "Shop"]), (SALES, ["--period", "0"])]
)
def test_bad_input_is_one_line_and_status_2(text, options):
    result = inspect(text, *options)
    assert (result.exit_code, result.stdout, result.stderr.count("\n")) == (2, "", 1)


def test_period_1_is_no_season():
    assert "no seasonal period" in inspect(SALES, "--period", "1").stdout
    assert json.loads(inspect(SALES, "--period", "1", "--json").stdout)["period"] == 1
