"""Regenerate docs/pictures: python docs/pictures.py (needs LibreOffice and poppler's pdftoppm)."""

import subprocess
import tempfile
from pathlib import Path

import openpyxl
from PIL import Image, ImageOps

import sheetgen
from sheetgen.reading import example

PICTURES = Path(__file__).parent / "pictures"
#: For each template: its example, and the printed page to show.
SHOWN = {
    "standard": ("gap", 1),
    "analyst": ("gap", 1),
    "mccombs": ("gap", 1),
    "bowerman": ("tasty-cola", 1),
    "macquarie": ("takings", 1),
    "spss": ("takings", 1),
    "minitab": ("tasty-cola", 1),
    "moving-averages": ("takings", 1),
}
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


def picture(pdf: Path, page: int, dpi: int) -> None:
    pages = ["-f", str(page), "-l", str(page), "-singlefile"]
    subprocess.run(["pdftoppm", "-r", str(dpi), "-png", *pages, pdf, pdf.with_suffix("")], check=True)
    image = Image.open(pdf.with_suffix(".png")).convert("RGB")
    margin = int(dpi * 0.55)
    body = image.crop((0, margin, image.width, image.height - margin))
    trimmed = ImageOps.expand(body.crop(ImageOps.invert(body).getbbox()), 12, "white")
    trimmed.quantize(128).save(PICTURES / f"{pdf.stem}.png", optimize=True)


def main() -> None:
    PICTURES.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for template, (data, _) in SHOWN.items():
            sheetgen.build(example(data), folder / f"{template}.xlsx", template=template)
        show_formulas(folder / "mccombs.xlsx", folder / "formulas.xlsx")
        profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
        convert = ["soffice", profile, "--headless", "--convert-to", "pdf", "--outdir", folder]
        subprocess.run([*convert, *sorted(folder.glob("*.xlsx"))], check=True, capture_output=True)
        for template, (_, page) in SHOWN.items():
            picture(folder / f"{template}.pdf", page, DPI)
        picture(folder / "formulas.pdf", 1, 150)


if __name__ == "__main__":
    main()
