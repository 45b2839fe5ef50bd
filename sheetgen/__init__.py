"""Time series in, Excel workbook of live and verified formulas out.

The names in ``__all__`` are the public interface; every submodule is private.
"""

from importlib import import_module as _import_module

from sheetgen.errors import SheetgenError
from sheetgen.version import __version__

# Loaded on first use, so that `sheetgen --help` imports no numeric library.
_HOMES = {
    "Series": "series",
    "read": "reading",
    "Result": "result",
    "decompose": "building",
    "build": "building",
    "verify": "audit.verifying",
    "explain": "audit.explaining",
    "Report": "audit.report",
    "Finding": "audit.report",
}

__all__ = ["SheetgenError", "__version__"]


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'sheetgen' has no attribute {name!r}")
    return getattr(_import_module(f"sheetgen.{_HOMES[name]}"), name)
