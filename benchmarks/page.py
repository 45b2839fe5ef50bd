"""How soon the page redraws after a changed option, as a share of the time of the build command.

    python -m benchmarks.page [--repeat N]

The series has 144 months. A redraw is timed in headless Chromium, from the change of a control to the frame
that shows the new forecast. The two take turns, and each figure is a median. The exit status is 1 if a
share is a third or more.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from tests.web import driving
from tests.web.asking import monthly

TARGET = 1 / 3
#: Each change: the control, the values that it takes in turn, and the same for the command.
CHANGES = {
    "a list (model)": ("#build-model", ("additive", "multiplicative"), "--model"),
    "a typed number (horizon)": ("#build-horizon", ("18", "24"), "--horizon"),
}
REDRAW = """
const [control, value, done] = arguments;
const start = performance.now();
const painted = () => requestAnimationFrame(() => setTimeout(() => done(performance.now() - start)));
document.addEventListener("shown", painted, {once: true});
control.value = value;
control.dispatchEvent(new Event(control.matches("select") ? "change" : "input", {bubbles: true}));
"""


def build_seconds(folder, *options):
    start = time.perf_counter()
    command = [sys.executable, "-m", "sheetgen", "build", folder / "sales.csv", "-o", folder / "sales.xlsx"]
    subprocess.run([*command, *options], check=True, capture_output=True)
    return time.perf_counter() - start


def measure(user, folder, template, change, repeat):
    selector, values, flag = change
    user.drop(folder / "sales.csv")
    user.click(f".purpose:has([value={template}])")
    redraws = []
    builds = []
    for turn in range(repeat):
        value = values[turn % 2]
        redraws.append(user.driver.execute_async_script(REDRAW, user.find(selector), value) / 1000)
        assert f"{flag} {value}" in user.text("#forecast .command") and not user.text("#forecast .problem")
        builds.append(build_seconds(folder, "--template", template, flag, value))
    return median(redraws), median(builds)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeat", type=int, default=7)
    repeat = parser.parse_args().repeat
    shares = []
    with (
        tempfile.TemporaryDirectory() as name,
        driving.served(name) as (_, address),
        driving.chromium(name) as user,
    ):
        folder = Path(name)
        (folder / "sales.csv").write_text("Month,Sales\n" + monthly(144), encoding="utf-8")
        for template in ("analyst", "standard"):
            for label, change in CHANGES.items():
                user.open(address)
                redraw, build = measure(user, folder, template, change, repeat)
                shares.append(redraw / build)
                print(f"{template:9} {label:25} {redraw:.3f} s of {build:.2f} s: {shares[-1]:.2f}")
    return 1 if max(shares) >= TARGET else 0


if __name__ == "__main__":
    sys.exit(main())
