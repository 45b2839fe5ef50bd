"""Takes the name of an example, and gives its `Series`, so that sheetgen can be tried without a file.

The three series come from the courses whose layouts the templates follow.
"""

from datetime import datetime

import numpy as np

from sheetgen.core.choices import EXAMPLES
from sheetgen.core.errors import SheetgenError, suggestion
from sheetgen.core.series import Series

_GAP = """
    105715 120136 181669 239813 159980 164760 224800 298469 211060 217753 273616 359592 241348
    264328 322752 423669 309925 325939 405601 545131 402368 404996 501690 624726 490300 523056
    702052 803485 588864 614114 827222 930209 643580 693192 898677 1060000 751670 773131 988346
    1210000 848688 868514 1160000 1520000
"""
_TASTY_COLA = """
    189 229 249 289 260 431 660 777 915 613 485 277 244 296 319 370 313 556 831 960 1152 759 607 371
    298 378 373 443 374 660 1004 1153 1388 904 715 441
"""
_TAKINGS = """
    668531.5 621398.8 553849.2 664512.2 759602.9 691864.2 627764.8 720862.9 749901.0 749365.4
    674905.5 777192.4 809597.9 801350.5 732327.1 839228.6 924637.3 902566.8 795784.5 926676.5
"""

_SERIES = {
    "gap": Series(
        np.array(_GAP.split(), dtype=float),
        period=4,
        frequency="quarterly",
        start=datetime(1985, 1, 1),
        name="Sales",
        source="Gap sales, from the McCombs School of Business course notes",
    ),
    "tasty-cola": Series(
        np.array(_TASTY_COLA.split(), dtype=float),
        period=12,
        frequency="monthly",
        name="Sales",
        source="Tasty Cola sales, from Bowerman, O'Connell and Koehler",
    ),
    "takings": Series(
        np.array(_TAKINGS.split(), dtype=float),
        period=4,
        frequency="quarterly",
        start=datetime(2012, 10, 1),
        name="Takings",
        source="Takings, from Macquarie University course slides",
    ),
}


def example(name: str) -> Series:
    """One of the series that ship with the package."""
    if not isinstance(name, str) or name.lower() not in _SERIES:
        hint = suggestion(str(name), EXAMPLES)
        raise SheetgenError(f"There is no example {name!r}. {hint}", option="example", choices=EXAMPLES)
    return _SERIES[name.lower()]
