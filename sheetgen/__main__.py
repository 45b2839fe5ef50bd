"""``sheetgen`` and ``python -m sheetgen``: the command line, in a process of its own."""

import atexit
import gc
import os
import sys
from contextlib import suppress

#: More objects than the imports and a short workbook make.
_BEFORE_COLLECTING = 200_000


def run() -> None:
    # No matrix here is large enough to pay for starting threads.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    _delay_collecting()
    status: list[object] = []
    atexit.register(_leave, status)  # First in, so that it runs after every other handler.
    from sheetgen.cli import main

    try:
        main(prog_name="sheetgen")
    except SystemExit as end:
        status.append(end.code)
        raise


def _leave(status: list[object]) -> None:
    """After a success, skip taking every module and object apart. Threads have ended by now."""
    if status == [0]:
        with suppress(OSError, ValueError, AttributeError):
            sys.stdout.flush()
            sys.stderr.flush()
            os._exit(0)


def _delay_collecting() -> None:
    """A short run makes little garbage. A long one collects as usual after its first time."""
    usual = gc.get_threshold()

    def resume(*_: object) -> None:
        gc.set_threshold(*usual)
        gc.callbacks.remove(resume)

    gc.set_threshold(_BEFORE_COLLECTING)
    gc.callbacks.append(resume)


if __name__ == "__main__":
    run()
