"""Blocks by the names that the docs and the About sheet use."""

from sheetgen.formula.blocks import prefix_of
from sheetgen.workbook.blueprint import Blueprint


def quantity(blueprint: Blueprint, name: str) -> str:
    """Without the series, and for a copy the name of what it copies."""
    block = blueprint.blocks[name]
    return (block.source if is_copy(blueprint, name) else name).rpartition(".")[2]


def is_copy(blueprint: Blueprint, name: str) -> bool:
    return name.startswith(blueprint.blocks[name].source + "_copy")


def series_name(blueprint: Blueprint, prefix: str) -> str | None:
    """None in a workbook of one series, and for the blocks that cover all."""
    names = blueprint.about.get("series")
    if not prefix or not isinstance(names, list):
        return None
    return dict(zip(blueprint.specs, map(str, names), strict=False)).get(prefix)


def seen_from(blueprint: Blueprint, name: str, home: str) -> str:
    """What a block is called in the explanation of the block `home`."""
    series = prefix_of(name) != prefix_of(home) and series_name(blueprint, prefix_of(name))
    remarks = [series] if series else ["copy"] * is_copy(blueprint, name)
    return quantity(blueprint, name) + "".join(f" ({remark})" for remark in remarks)
