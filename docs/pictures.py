"""Regenerate docs/pictures: python docs/pictures.py (needs LibreOffice and poppler)."""

import re
import shutil
import subprocess
import tempfile
from pathlib import Path

import holidays
import numpy as np
import openpyxl
import pandas as pd
from PIL import Image, ImageOps

import sheetgen
from sheetgen.reading import example

PICTURES = Path(__file__).parent / "pictures"
#: For each template, its example.
EXAMPLES = {
    "standard": "tasty-cola",
    **dict.fromkeys(("analyst", "mccombs", "holt-winters", "compare"), "gap"),
    **dict.fromkeys(("bowerman", "minitab"), "tasty-cola"),
    **dict.fromkeys(("macquarie", "spss", "moving-averages"), "takings"),
}
#: Where a picture is not of the first sheet.
SHEETS = {"holt-winters": "Smoothing", "smoothing": "Smoothing", "effects": "Effects"}
#: Long tables, of which the top half of the page says enough.
HALVED = ("own-template", "holt-winters")
DPI = 110


def show_formulas(source: Path, target: Path) -> None:
    """The first rows of the mccombs sheet with each formula as text, as Excel's Show Formulas has them."""
    workbook = openpyxl.load_workbook(source)
    sheet = workbook.worksheets[0]
    for cells in sheet.iter_cols(max_row=9):
        for cell in cells:
            if cell.data_type == "f":
                cell.data_type = "s"
        sheet.column_dimensions[cells[0].column_letter].width = max(len(str(c.value)) for c in cells) + 2
        sheet.column_dimensions[cells[0].column_letter].max = cells[0].column
    sheet.print_area = "A1:H9"
    sheet.print_options.headings = sheet.print_options.gridLines = True
    sheet.page_setup.orientation = "landscape"
    workbook.save(target)


def shop() -> tuple[pd.Series, list[tuple[str, str, str]]]:
    """Three invented years of days, with a summer peak, quiet holidays and a sale in March and October."""
    days = pd.date_range("2022-01-03", "2024-12-15")
    sales = [
        (f"{year}-{month}-10", f"{year}-{month}-16", "Sale")
        for year in range(2022, 2026)
        for month in ("03", "10")
    ]
    values = np.resize([90, 85, 88, 95, 115, 150, 70], len(days)) * (1 - 0.15 * np.cos(days.day_of_year / 58))
    values *= np.where(days.month.isin([3, 10]) & (days.day >= 10) & (days.day <= 16), 1.35, 1)
    values *= np.where(days.isin(pd.to_datetime(list(holidays.US(years=range(2022, 2025))))), 0.6, 1)
    noise = np.random.default_rng(0).lognormal(0, 0.05, len(days))
    return pd.Series(np.round(values * noise), days, name="Visits"), sales


def build_all(folder: Path) -> None:
    for template, data in EXAMPLES.items():
        sheetgen.build(example(data), folder / f"{template}.xlsx", template=template)
    show_formulas(folder / "mccombs.xlsx", folder / "formulas.xlsx")
    sheetgen.build(example("tasty-cola"), folder / "smoothing.xlsx", forecast="damped", alpha=0.3)
    visits, sales = shop()
    sheetgen.build(visits, folder / "effects.xlsx", forecast="auto", holidays="US", events=sales)
    months = pd.date_range("2020-01-01", periods=60, freq="MS")
    trend = (500 + 3 * np.arange(60)) * (1 + 0.2 * np.cos(months.month.to_numpy() * np.pi / 6))
    figures = np.outer(trend, [1, 0.6, 1.3]) * np.random.default_rng(0).lognormal(0, 0.03, (60, 3))
    stores = pd.DataFrame(figures.round(), months, ["North", "South", "West"])
    sheetgen.build_many(stores, folder / "overview.xlsx", each_column=True, forecast="auto")
    shown = re.findall("```toml\n(.*?)```", (PICTURES.parent / "templates.md").read_text("utf-8"), re.S)[0]
    (folder / "own.toml").write_text(shown, "utf-8")
    sheetgen.build(example("tasty-cola"), folder / "own-template.xlsx", template=folder / "own.toml")
    broken = openpyxl.load_workbook(folder / "mccombs.xlsx")
    sheet = broken.worksheets[0]
    sheet["D20"], sheet["C9"] = 1.05, sheet["C9"].value.replace("0.25", "0.26")
    (folder / "audited").mkdir()
    broken.save(folder / "audited" / "gap.xlsx")
    sheetgen.verify(folder / "audited" / "gap.xlsx", report=folder / "report.xlsx")
    sheetgen.assign(output=folder / "hw", count=1, seed=7, template="mccombs")
    shutil.copy(next((folder / "hw" / "students").rglob("*.xlsx")), folder / "exercise.xlsx")


def first_page(pdf: Path, sheet: str) -> int:
    """Each page's header ends with its sheet's name."""
    text = subprocess.run(["pdftotext", "-layout", pdf, "-"], check=True, capture_output=True, text=True)
    headers = [page.strip().partition("\n")[0] for page in text.stdout.split("\f")]
    return next(number for number, header in enumerate(headers, 1) if header.endswith(sheet))


def picture(pdf: Path) -> None:
    page, dpi = str(first_page(pdf, SHEETS.get(pdf.stem, ""))), 150 if pdf.stem == "formulas" else DPI
    pages = ["-f", page, "-l", page, "-singlefile"]
    subprocess.run(["pdftoppm", "-r", str(dpi), "-png", *pages, pdf, pdf.with_suffix("")], check=True)
    image = Image.open(pdf.with_suffix(".png")).convert("RGB")
    margin = 0 if pdf.stem == "report" else int(dpi * 0.55)  # The report has no header or footer.
    bottom = image.height // 2 if pdf.stem in HALVED else image.height - margin
    body = image.crop((0, margin, image.width, bottom))
    trimmed = ImageOps.expand(body.crop(ImageOps.invert(body).getbbox()), 12, "white")
    trimmed.quantize(128).save(PICTURES / f"{pdf.stem}.png", optimize=True)


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        build_all(folder)
        profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
        convert = ["soffice", profile, "--headless", "--convert-to", "pdf", "--outdir", folder]
        subprocess.run([*convert, *sorted(folder.glob("*.xlsx"))], check=True, capture_output=True)
        for pdf in folder.glob("*.pdf"):
            picture(pdf)


if __name__ == "__main__":
    main()
