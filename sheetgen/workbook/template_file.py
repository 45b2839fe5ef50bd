"""Reads a template's TOML file, given its path or a built-in name, and gives a `Template`.

Users write these files by hand, so every key and value is checked, and each error says where the
mistake is and how to mend it. The names of blocks are checked later, by pipeline/vocabulary.py.
"""

import re
import tomllib
from codecs import BOM_UTF16_BE, BOM_UTF16_LE
from collections.abc import Mapping
from dataclasses import MISSING, Field, fields, is_dataclass
from functools import cache
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar, get_args, get_origin

from sheetgen.core.errors import SheetgenError, TooNewError, suggestion
from sheetgen.core.formats import too_new
from sheetgen.core.option_checks import one_of, whole_number
from sheetgen.core.options import CONVENTION_CHOICES, OPTION_NAMES, checked_option
from sheetgen.core.remedies import spell
from sheetgen.core.text import LOOKS_ESCAPED, cleaned
from sheetgen.workbook.template import FORMAT, Chart, Colors, Entry, Line, SheetTemplate, Template
from sheetgen.workbook.text import PLACEHOLDER, PLACEHOLDERS

T = TypeVar("T")

_PACKAGE = Path(__file__).parent.parent
#: Inside the package in a wheel; beside it in a checkout.
_FOLDER = _PACKAGE / "templates" if (_PACKAGE / "templates").is_dir() else _PACKAGE.parent / "templates"
#: The blank workbooks that come ready-made.
READY_MADE = _FOLDER / "blank"
_MOST_BYTES = 1_000_000
#: Defaults that are counted in cycles, since a template cannot know the period.
CYCLE_DEFAULTS = ("horizon_cycles", "holdout_cycles", "spare_cycles")
_CHOICES = {
    (Template, "hide"): ("chart_data", "blueprint"),
    (Chart, "type"): ("line", "column", "bar"),
    (Line, "style"): ("solid", "dashed", "dotted", "points", "varied", "band"),
}
_RANGES = {
    "most_rows": (1, 10_000),
    "charts_across": (1, 6),
    "chart_width": (200, 2000),
    "chart_height": (120, 2000),
}
#: Quoted text, a [color or condition], an escaped sign, a code, or a sign that is no letter.
_NUMBER_FORMAT = re.compile(
    r'(?i)(?:"[^"]*"|\[[^\[\]]*\]|[\\_*].|general|am/pm|a/p|e[+-]|[dmyhs]|[^a-z"\[\]\\_*])*+'
)
_COLOR = re.compile("#[0-9A-Fa-f]{6}")
_SHEET_NAME = re.compile(r"(?!')[^\[\]:*?/\\\n]{1,31}(?<!')")
_SHEET_ID = re.compile("[a-z][a-z0-9_]*")
#: Every control character but the line break, which a heading may hold.
_CONTROL_CHARACTER = re.compile("[\0-\x09\x0b-\x1f]")
_LONGEST_TEXT = 2000
_LONGEST_FORMAT = 200
#: Excel's number formats have sections for positive numbers, negative numbers, zero and text.
_MOST_FORMAT_SECTIONS = 4
_MOST_CYCLES = 20
_KINDS = {str: "text in quotes", bool: "true or false", int: "a whole number"}


def built_in_names() -> list[str]:
    """The names of the built-in templates, with the default first."""
    return sorted((path.stem for path in _FOLDER.glob("*.toml")), key=lambda name: (name != "standard", name))


def built_in_text(name: str) -> str:
    known = built_in_names()
    if name.lower() not in known:
        raise SheetgenError(
            f"There is no template {name!r}. {suggestion(name, known)}", option="template", choices=known
        )
    return (_FOLDER / f"{name.lower()}.toml").read_text(encoding="utf-8")


def is_built_in(template: object) -> bool:
    return isinstance(template, str) and template.lower() in built_in_names()


def load(template: str | PathLike[str]) -> Template:
    """A built-in template by name, or else a file."""
    if not isinstance(template, str | PathLike):
        raise _refusal(f"A template is a name or a file, not {template!r}.")
    path = Path(template)
    if is_built_in(template) or not _is_meant_as_file(path):
        return _built_in(str(template).lower())
    return parse(_read(path), path.name)


def _is_meant_as_file(path: Path) -> bool:
    """True for mine.toml or folder/mine. A bare word that is no file is a misspelled built-in name."""
    return bool(path.suffix) or len(path.parts) > 1 or path.is_file()


@cache
def _built_in(name: str) -> Template:
    return parse(built_in_text(name), name)


@cache
def part(name: str) -> Template:
    """A layout that a command or an option brings, and that is no choice of --template."""
    return parse((_FOLDER / "parts" / f"{name}.toml").read_text(encoding="utf-8"), name)


def _refusal(reason: str) -> SheetgenError:
    return SheetgenError(f"{reason} Check {spell('template')}.", option="template", choices=built_in_names())


def _read(path: Path) -> str:
    try:
        with path.open("rb") as file:
            content = file.read(_MOST_BYTES + 1)
        if len(content) > _MOST_BYTES:
            raise _refusal(f"{path}: this is over 1 MB, which no template is.")
        # Windows PowerShell saves redirected output as UTF-16.
        is_utf_16 = content.startswith((BOM_UTF16_LE, BOM_UTF16_BE))
        return content.decode("utf-16" if is_utf_16 else "utf-8-sig")
    except OSError as error:
        raise _refusal(f"{path}: cannot be read ({error.strerror}).") from None
    except UnicodeError:
        raise SheetgenError(f"{path}: this is not UTF-8 text. Save it as UTF-8.") from None


def parse(text: str, name: str) -> Template:
    """The template in a TOML text. `name` is what messages call it."""
    try:
        data = tomllib.loads(text)
        _check_format(data.pop("format", None))
        if "name" in data:
            raise SheetgenError("there is no key 'name' at the top; a template goes by its file's name.")
        template = _table(Template, data | {"name": name}, "at the top")
        _check_sheet_names(template)
        _check_sheet_ids(template)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise SheetgenError(f"{name}: this is not valid TOML: {error}.") from None
    except SheetgenError as error:
        # The mistake is in the file, so the error must not ask for an option on the command line.
        raise type(error)(f"{name}: {error}", remedies=error.remedies) from None
    return template


def _check_format(version: object) -> None:
    if type(version) is not int or version < 1:
        raise SheetgenError(f"the first line must be `format = {FORMAT}`.")
    if version > FORMAT:
        raise TooNewError(too_new(version, FORMAT))


def _table(kind: type[T], data: Any, where: str) -> T:
    """A TOML table as the dataclass with the same keys."""
    if isinstance(data, str) and kind in (Entry, Line):
        data = {"name": data}
    if not isinstance(data, dict):
        raise SheetgenError(f"{where}, expected keys and values, not {data!r}.")
    known = {field.name: field for field in fields(kind)}  # type: ignore[arg-type]
    if kind is SheetTemplate and "name" in data:
        where = f"in sheet {data['name']!r}"
    _check_keys(data, known, where)
    return kind(**{key: _value(kind, key, known[key].type, value, where) for key, value in data.items()})


def _check_keys(data: Mapping[str, Any], known: Mapping[str, Field[Any]], where: str) -> None:
    for key in data:
        if key not in known:
            raise SheetgenError(f"there is no key {key!r} {where}. {suggestion(key, known)}")
    for key, field in known.items():
        is_required = field.default is MISSING and field.default_factory is MISSING
        if is_required and key not in data:
            raise SheetgenError(f"the key {key!r} is missing {where}.")


def _value(owner: type, key: str, kind: Any, value: Any, where: str) -> Any:
    """The checked value of the field `key` of the dataclass `owner`. `kind` is that field's type."""
    what = f"{key!r} {where}"
    if get_origin(kind) is Mapping:
        return _defaults(value, key)
    if isinstance(kind, type) and is_dataclass(kind):
        return _table(kind, value, f"in [{key}]" if owner is Template else where)
    if get_origin(kind) is tuple:
        if not isinstance(value, list) or not value:
            raise SheetgenError(f"{what} must be a list with at least one item.")
        return tuple(_value(owner, key, get_args(kind)[0], item, where) for item in value)
    if type(value) is not kind:
        raise SheetgenError(f"{what} must be {_KINDS[kind]}, not {value!r}.")
    if kind is str:
        return _text(owner, key, value, what)
    if key in _RANGES:
        return whole_number(what, value, *_RANGES[key])
    return value


def _text(owner: type, key: str, text: str, what: str) -> str:
    """A choice such as "bar", a color, a number format or free text, checked and cleaned."""
    if known := _CHOICES.get((owner, key)) or CONVENTION_CHOICES.get(key):
        return one_of(what, text, known)
    is_color = key == "color" or owner is Colors
    if is_color and not _COLOR.fullmatch(text):
        raise SheetgenError(f'{what} must be a color such as "#1F3864", not {text!r}.')
    if key == "id" and not _SHEET_ID.fullmatch(text):
        raise SheetgenError(
            f'{what} must be a word of small letters, digits and _, such as "checks", not {text!r}.'
        )
    _check_text(text, what, is_format=key == "format")
    if (owner, key) in ((SheetTemplate, "name"), (Template, "about")):
        # Programs differ on what _x0041_ means in a sheet's name.
        return LOOKS_ESCAPED.sub("-", cleaned(text))
    return cleaned(text)


def _check_text(text: str, what: str, is_format: bool) -> None:
    longest = _LONGEST_FORMAT if is_format else _LONGEST_TEXT
    if len(text) > longest or _CONTROL_CHARACTER.search(text):
        raise SheetgenError(f"{what} is too long, or holds a control character.")
    if is_format and (len(text.split(";")) > _MOST_FORMAT_SECTIONS or not _NUMBER_FORMAT.fullmatch(text)):
        raise SheetgenError(
            f'{what} must be a number format such as "#,##0.00", with any words in quotes, not {text!r}.'
        )
    for word in PLACEHOLDER.findall(text):
        if word not in PLACEHOLDERS:
            raise SheetgenError(
                f"there is no placeholder {{{word}}}, in {what}. {suggestion(word, PLACEHOLDERS)}"
            )


def _defaults(data: Any, key: str) -> dict[str, Any]:
    if not isinstance(data, dict):
        raise SheetgenError(f"[{key}] must hold options and their values.")
    settled = {}
    for typed, value in data.items():
        name = typed.replace("-", "_")
        if name in CYCLE_DEFAULTS:
            settled[name] = whole_number(f"{name!r} in [{key}]", value, 1, _MOST_CYCLES)
        elif name in OPTION_NAMES:
            settled[name] = checked_option(name, value)
        else:
            raise SheetgenError(
                f"there is no option {typed!r} in [{key}]. {suggestion(name, OPTION_NAMES + CYCLE_DEFAULTS)}"
            )
    return settled


def _check_sheet_names(template: Template) -> None:
    seen = set()
    for name in (*(sheet.name for sheet in template.sheet), template.about):
        if not _SHEET_NAME.fullmatch(name) or name.lower() == "history":
            raise SheetgenError(
                f"Excel refuses the sheet name {name!r}. Use up to 31 characters, none of []:*?/\\, "
                "and not History."
            )
        if name.casefold() in seen:
            raise SheetgenError(f"two sheets are called {name!r}. Rename one.")
        seen.add(name.casefold())


def _check_sheet_ids(template: Template) -> None:
    names: dict[str, str] = {}
    for sheet in template.sheet:
        if sheet.id in names:
            raise SheetgenError(
                f"the sheets {names[sheet.id]!r} and {sheet.name!r} both have the id {sheet.id!r}. "
                "Give one of them another."
            )
        if sheet.id:
            names[sheet.id] = sheet.name
