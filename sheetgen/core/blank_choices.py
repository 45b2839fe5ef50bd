"""The kinds of blank workbook, which the command, the page and the pipeline all offer."""

#: The templates whose formulas decide everything, and so need no figures. The first is the default.
TEMPLATES = ("planner", "standard")
FREQUENCIES = ("monthly", "quarterly")
#: Twenty years of months.
USUAL_ROWS = 240
#: A century of months. Every row costs time in each recalculation, whether it is filled or not.
MOST_ROWS = 1_200


def file_name(template: str, frequency: str) -> str:
    """What a ready-made workbook is called, and a new one unless the user says."""
    return f"{template}-{frequency}.xlsx"


#: The template and the frequency of each ready-made workbook, by the name of its file.
KINDS = {file_name(name, frequency): (name, frequency) for name in TEMPLATES for frequency in FREQUENCIES}
