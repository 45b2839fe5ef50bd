"""Regenerate docs/pictures/page.png: python -m docs.page_picture (needs Chromium and chromedriver)."""

import io
import tempfile
from pathlib import Path

from PIL import Image

from tests.web import driving

ROOT = Path(__file__).parent.parent


def main() -> None:
    with tempfile.TemporaryDirectory() as name, driving.served(name) as (_, address):
        data = Path(name) / "sales.csv"
        data.write_bytes((ROOT / "tests/data/forecasting/lockdown.csv").read_bytes())
        with driving.chromium(name, size=(1280, 782)) as user:
            user.driver.execute_cdp_cmd("Emulation.setScrollbarsHidden", {"hidden": True})
            user.open(address)
            user.drop(data)
            shot = Image.open(io.BytesIO(user.driver.get_screenshot_as_png())).convert("RGB")
    shot.save(ROOT / "docs/pictures/page.png", optimize=True)


if __name__ == "__main__":
    main()
