"""The countries and regions whose holidays are known, by name."""

import holidays
from babel import Locale
from holidays.registry import COUNTRIES


def names() -> list[tuple[str, str]]:
    """Codes and names. The registry has them without loading any country's calendar."""
    english = Locale("en").territories
    found = [(code, str(english.get(code, name))) for name, code, *_ in COUNTRIES.values()]
    return sorted(found, key=lambda pair: pair[1].replace("Å", "A"))


def regions(country: str) -> list[tuple[str, str]]:
    if country not in dict(names()):
        return []
    calendar = holidays.country_holidays(country)
    aliases = sorted(calendar.subdivisions_aliases.items(), key=lambda pair: len(pair[0]))
    longest = {code: alias for alias, code in aliases}
    found = [(f"{country}-{code}", longest.get(code, code)) for code in calendar.subdivisions]
    return sorted(found, key=lambda pair: pair[1])
