"""Rewrites the blank workbooks in templates/blank: python -m tests.workbook.ready_made"""

import sheetgen
from sheetgen.core.blank_choices import KINDS
from sheetgen.workbook.template_file import READY_MADE

if __name__ == "__main__":
    READY_MADE.mkdir(exist_ok=True)
    for name, (template, frequency) in KINDS.items():
        sheetgen.blank(READY_MADE / name, template=template, frequency=frequency, force=True)
