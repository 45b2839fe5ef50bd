"""The main job: `decompose`, and `build`, which also writes and proves the workbook."""

import os
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any, BinaryIO

from sheetgen import model, reading
from sheetgen.audit.engines import recalculate
from sheetgen.errors import SheetgenError, suggestion
from sheetgen.files import write_whole
from sheetgen.options import OPTION_NAMES, true_or_false
from sheetgen.proof import prove
from sheetgen.result import Result
from sheetgen.workbook import seal, writer
from sheetgen.workbook.page import Plan

READING_NAMES = (
    *("date", "value", "sheet", "start", "frequency", "period"),
    *("aggregate", "gaps", "dayfirst", "monthfirst", "decimal", "encoding"),
)
Target = str | PathLike[str] | BinaryIO


def decompose(data: Any, *, template: str | PathLike[str] = "standard", **options: Any) -> Result:
    """Decompose and forecast with NumPy alone; no file is written.

    `data` is a path, a `Series`, a pandas Series or DataFrame, or a sequence with `period=`.
    The keywords are the command's options, such as `model="additive"` or `value="Sales"`.
    """
    return Result(_prepare(data, template, options))


def build(
    data: Any,
    output: Target,
    *,
    template: str | PathLike[str] = "standard",
    verify: bool = True,
    force: bool = False,
    **options: Any,
) -> Result:
    """Write the workbook to a path or a binary file, once its formulas agree with NumPy.

    An existing file is replaced only if sheetgen wrote it and nobody has saved it since, or with
    `force`. `data` and the other keywords are as for `decompose`.
    """
    verify = true_or_false("verify", verify) and not options.pop("no_verify", False)
    path = checked_target(output, force, inputs=(data, template))
    prepared = _prepare(data, template, options)
    content, checked = render(model.plan(prepared), verify)
    deliver(content, output, path)
    return Result(prepared, path, checked)


def split_options(options: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """The keywords for the reader and those for the method."""
    given = dict(options)
    if given.pop("no_normalize", False):
        given["normalize"] = False
    for name in given:
        if name not in READING_NAMES + OPTION_NAMES:
            raise SheetgenError(
                f"There is no option {name!r}. {suggestion(name, READING_NAMES + OPTION_NAMES)}"
            )
    for_reader = {name: value for name, value in given.items() if name in READING_NAMES}
    return for_reader, model.checked_options({name: given[name] for name in given if name in OPTION_NAMES})


def _prepare(data: Any, template: str | PathLike[str], options: Mapping[str, Any]) -> model.Model:
    for_reader, for_method = split_options(options)
    loaded = model.load_template(template)
    return model.prepare(reading.read(data, **for_reader), loaded, for_method)


def render(plan: Plan, verify: bool, recipe: str = "") -> tuple[bytes, int | None]:
    """The file's bytes, and how many formulas were proved."""
    content = writer.write(plan, recipe)
    if not verify:
        return content, None
    proof = prove(plan, recalculate(content, "formualizer"))
    if proof.faults:
        raise proof.error()
    return content, proof.checked


def checked_target(output: Target, force: bool, inputs: tuple[object, ...] = ()) -> Path | None:
    """The path to write, refused early if something would be lost; None for a file object."""
    if not isinstance(output, str | PathLike):
        if not hasattr(output, "write"):
            raise SheetgenError(f"The output must be a path or a binary file, not {output!r}.")
        return None
    path = Path(output)
    if os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises on a name that is too long)
        raise SheetgenError(f"{path} is a folder. Name a file in it, such as {path / 'workbook.xlsx'}.")
    exists = os.path.exists(path)  # noqa: PTH110
    if exists and any(_is_same_file(path, source) for source in inputs):
        raise SheetgenError(f"{path} is the input, which is never replaced. Choose another name with -o.")
    if path.suffix.lower() != ".xlsx" or "\0" in str(path):
        raise SheetgenError(f"{path}: a workbook's name must end in .xlsx, or Excel will not open it.")
    if exists and not force and not seal.is_untouched(path):
        raise SheetgenError(
            f"{path} exists, and sheetgen did not write it or it has been saved since. "
            "Choose another name with -o, or replace it with --force."
        )
    return path


def deliver(content: bytes, output: Target, path: Path | None) -> None:
    if path is not None:
        write_whole(path, content)
        return
    try:
        output.write(content)  # type: ignore[union-attr]
    except (OSError, TypeError, ValueError) as error:
        raise SheetgenError(
            f"The output file cannot be written ({error}). Open it in binary mode, with 'wb'."
        ) from None


def _is_same_file(path: Path, source: Any) -> bool:
    try:
        if isinstance(source, str | PathLike) and source != "-":
            return path.samefile(source)
        return os.path.samestat(path.stat(), os.fstat(0 if isinstance(source, str) else source.fileno()))
    except (OSError, AttributeError, ValueError):
        return False
