"""Public holidays from the `holidays` package, which is imported only when they are asked for."""

import re
import warnings
from datetime import date
from difflib import get_close_matches
from functools import partial
from importlib import import_module
from typing import Any

from sheetgen.core.errors import SheetgenError, listing
from sheetgen.core.remedies import spell
from sheetgen.reading.cells.words import fold

# What would give one holiday different names in different years, and a spreadsheet's wildcards.
_UNSTABLE = re.compile(r",? *\bestimated\b(?=\))| *\([^()]*\d+[-/.]\d+[^()]*\)|[*?~]")
# The package warns of its own future, and of years for which it knows only some holidays.
_quietly = partial(warnings.catch_warnings, action="ignore")


def holidays_of(code: str, years: range) -> dict[date, str]:
    """The English name of each holiday of a country or subdivision, such as US or GB-ENG, in order."""
    with _quietly():
        calendar, subdivision = _place(code)
        # With no language named, the package would follow the machine's locale.
        language = "en_US" if "en_US" in calendar.supported_languages else calendar.default_language
        found = calendar(subdiv=subdivision, years=years, language=language, expand=False)
    return {day: _stable(name) for day, name in sorted(found.items()) if day.year in years}


def holiday_codes() -> dict[str, str]:
    """Each code with a readable name, by country, each followed by its subdivisions."""
    codes: dict[str, str] = {}
    for country, name in country_names().items():
        codes |= {country: name} | {code: f"{name}: {own}" for code, own in region_names(country).items()}
    return codes


def country_names() -> dict[str, str]:
    """By code, in the order of the names. The registry has them without loading any country's calendar."""
    from babel import Locale

    english = Locale("en").territories
    names = {code: str(english.get(code, name)) for name, code, *_ in _registry()}
    return dict(sorted(names.items(), key=lambda pair: fold(pair[1])))


def region_names(country: str) -> dict[str, str]:
    return {
        f"{country}-{part}": next((one for one in aliases if not one.isupper()), part)
        for part, aliases in _subdivisions(_calendar(country)).items()
    }


def _registry() -> list[tuple[str, ...]]:
    """Each country's name and codes."""
    with _quietly():
        from holidays.registry import COUNTRIES

    return list(COUNTRIES.values())


def _stable(names: str) -> str:
    return " ".join(_UNSTABLE.sub("", names.split("; ")[0]).replace("()", "").split())


def _key(text: str) -> str:
    return re.sub(r"[\W_]", "", fold(text))


def _calendar(country: str) -> Any:
    with _quietly():
        return getattr(import_module("holidays"), country)


def _subdivisions(calendar: Any) -> dict[str, list[str]]:
    """Each code with its other names."""
    aliases = calendar.subdivisions_aliases
    return {part: [name for name in aliases if aliases[name] == part] for part in calendar.subdivisions}


def _countries() -> dict[str, str]:
    """The two-letter code for every code of a country."""
    return {_key(code): codes[0] for _, *codes in _registry() for code in codes if len(code) <= 3}


def _place(code: object) -> tuple[Any, str | None]:
    if not isinstance(code, str) or not _key(code):
        raise _unknown(code, [])
    first, *rest = re.split(r"[-–_/:, ]+", code.strip(), maxsplit=1)
    country, wanted = _countries().get(_key(first)), _key("".join(rest))
    if country is None:
        raise _unknown(code, _nearest(code, _places()) or _nearest(first, _places()))
    calendar = _calendar(country)
    parts = _subdivisions(calendar)
    if not wanted:
        return calendar, None
    if part := next((part for part in parts if _key(part) == wanted), None):
        return calendar, part
    # The first word of a name may be a code too.
    if named := _places().get(_key(code)):
        raise _unknown(code, named)
    names = {_key(name): [f"{country}-{part}"] for part in parts for name in (part, *parts[part])}
    if near := names.get(wanted) or (_nearest(wanted, names) if len(wanted) > 3 else []):
        raise _unknown(code, near)
    choices = [f"{country}-{part}" for part in parts]
    hint = f"Its subdivisions are {listing(choices, most=70)}." if parts else f"Use {country} alone."
    said = f"{country} has no holidays for a subdivision {rest[0]!r}. {hint}"
    raise SheetgenError(said, option="holidays", choices=choices or [country])


def _places() -> dict[str, list[str]]:
    """The codes that each name or code could mean, countries first."""
    codes = holiday_codes()
    pairs = [*_countries().items(), *((name, code) for name, code, *_ in _registry())]
    pairs += [(codes[code].rpartition(": ")[2], code) for code in sorted(codes, key=len)]
    pairs += [(name, code) for code, name in codes.items()]
    pairs += [(code, code) for code in codes] + [(code[3:], code) for code in codes if code[3:]]
    pairs += {"Great Britain": "GB", "Britain": "GB", "America": "US", "Holland": "NL", "UAE": "AE"}.items()
    places: dict[str, list[str]] = {}
    for name, code in pairs:
        if code not in (meant := places.setdefault(_key(name), [])):
            meant.append(code)
    return places


def _nearest(text: str, places: dict[str, list[str]]) -> list[str]:
    key = _key(text[:100])
    if key in places:
        return places[key]
    if len(key) > 3:
        close = get_close_matches(key, places, cutoff=0.75)
    else:
        # A slip in a short code leaves little of it, so only countries are offered.
        close = get_close_matches(key, places.keys() & _countries().keys(), cutoff=0.5)
    return list(dict.fromkeys(code for name in close for code in places[name]))


def _unknown(code: object, near: list[str]) -> SheetgenError:
    said = f"{spell('holidays')} takes the code of a country or subdivision, not {code!r}."
    if not near:
        examples = ["US", "GB-ENG", "DE"]
        return SheetgenError(f"{said} Examples are {listing(examples)}.", option="holidays", choices=examples)
    names = holiday_codes()
    offered = " or ".join(f"{one} ({names[one]})" for one in near[:3])
    return SheetgenError(f"{said} Did you mean {offered}?", option="holidays", choices=near)
