"""What the writers and the readers of sheetgen's own files must agree on."""

#: The defined name of the cells that hold a workbook's blueprint.
ANCHOR = "sheetgen_blueprint"


def anchor(block_name: str) -> str:
    """The defined name of all a block's rows, empty ones included."""
    return "sg_" + block_name


def too_new(version: object, newest: int) -> str:
    return f"its format version is {version}, and this sheetgen reads up to {newest}. Upgrade sheetgen."
