import json
from pathlib import Path

import openpyxl
import pytest

from tests.harness import series


@pytest.fixture
def sales(run):
    rows = [f"{2020 + k // 12}-{k % 12 + 1:02},{value:.1f}" for k, value in enumerate(series(30, 12).values)]
    Path("sales.csv").write_text("\n".join(["Month,Sales", *rows]), encoding="utf-8")
    return Path("sales.csv")


def test_build_says_what_it_read_and_how_many_cells_agree(run, sales):
    done = run("build", sales)
    assert done.exit_code == 0
    assert "30 months" in done.stderr
    assert done.stdout.startswith("Wrote sales.xlsx: ")
    assert "agree with NumPy" in done.stdout
    assert sorted(path.name for path in Path().iterdir()) == ["sales.csv", "sales.xlsx"]


def test_json_is_one_object_on_standard_output(run):
    result = json.loads(run("build", "--example", "gap", "--json", "--horizon", 3).stdout)
    assert (result["n"], result["period"], result["model"], len(result["forecast"])) == (
        44,
        4,
        "multiplicative",
        3,
    )
    assert result["indices"] == pytest.approx([0.8540229, 0.8461787, 1.0459471, 1.2538512])


def test_only_an_untouched_workbook_is_replaced(run, sales):
    assert [run("build", sales, "--horizon", n).exit_code for n in (1, 2)] == [0, 0]
    openpyxl.load_workbook("sales.xlsx").save("sales.xlsx")
    saved = Path("sales.xlsx").read_bytes()
    refused = run("build", sales)
    assert (refused.exit_code, Path("sales.xlsx").read_bytes()) == (2, saved)
    assert "--force" in refused.stderr
    assert run("build", sales, "--force").exit_code == 0
    assert Path("sales.xlsx").read_bytes() != saved


def test_the_input_is_never_replaced(run):
    workbook = openpyxl.Workbook()
    for value in series().values:
        workbook.active.append([value])
    workbook.save("data.xlsx")
    before = Path("data.xlsx").read_bytes()
    refused = run("build", "data.xlsx", "--period", 4, "-o", "./data.xlsx", "--force")
    assert (refused.exit_code, "is the input" in refused.stderr) == (2, True)
    assert run("build", "data.xlsx", "--period", 4).exit_code == 0
    assert Path("data.xlsx").read_bytes() == before
    assert Path("data-decomposed.xlsx").exists()


def test_a_target_that_is_open_in_excel_is_left_whole(run, sales, monkeypatch):
    run("build", sales)
    before = Path("sales.xlsx").read_bytes()

    def locked(*_):
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr("os.replace", locked)
    refused = run("build", sales, "--horizon", 2)
    assert (refused.exit_code, "open in Excel" in refused.stderr) == (2, True)
    assert Path("sales.xlsx").read_bytes() == before
    assert len(list(Path().iterdir())) == 2


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "DATA file or --example"),
        (["sales.csv", "--example", "gap"], "DATA file or --example"),
        (["--example", "gapp"], "Did you mean 'gap'"),
        (["lost.csv"], "lost.csv"),
        (["sales.csv", "-o", "no/such/out.xlsx"], "Create the folder"),
        (["sales.csv", "-o", "out.xls"], "must end in .xlsx"),
        (["sales.csv", "--period", "16"], "fewer than two cycles"),
        (["sales.csv", "--model", "aditive"], "Did you mean 'additive'"),
    ],
)
def test_a_mistake_gets_one_message_and_status_2(run, sales, arguments, message):
    done = run("build", *arguments)
    assert (done.exit_code, done.stdout, done.stderr.count("Error:")) == (2, "", 1)
    assert message in done.stderr
    assert list(Path().iterdir()) == [sales]


def test_a_forecast_is_compared_only_with_other_methods(run):
    def said(*more):
        return run("build", "--example", "gap", "--holdout", "4", "--no-verify", *more).stderr

    assert "for seasonal naive" in (linear := said()) and "for the line" not in linear
    assert "for the line" in said("--forecast", "quadratic")
    assert "Back-test" not in (compared := said("--template", "compare")) and "MAD" in compared


def test_the_scores_of_a_backtest_are_printed_and_in_json(run):
    arguments = ("build", "--example", "gap", "--holdout", "4", "--level", "80%")
    scores = json.loads(run(*arguments, "--json").stdout)["backtest"]
    # 1994's quarters against 1995's.
    misses = (848688 - 751670, 868514 - 773131, 1160000 - 988346, 1520000 - 1210000)
    assert scores["seasonal_naive"]["mad"] == pytest.approx(sum(misses) / 4)
    assert f"Back-test MAPE: {scores['forecast']['mape']:.2%}" in run(*arguments).stderr
    assert json.loads(run("build", "--example", "gap", "--json").stdout)["backtest"] is None


@pytest.mark.parametrize(
    ("arguments", "fix"), [(["out.xlsx"], "with -o"), (["--value", "A", "--value=B"], "Give it once")]
)
def test_a_slip_on_the_command_line_gets_its_fix(run, arguments, fix):
    done = run("build", "sales.csv", *arguments)
    assert done.exit_code == 2 and fix in done.stderr
