"""The entry of ``sheetgen`` and ``python -m sheetgen``, which run the command line in a process of its own.

Since the process is its own, it sets what a library may not: NumPy's threads, garbage collection and exit.
"""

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
    if getattr(sys, "frozen", False):
        import multiprocessing

        # A frozen application starts a worker by starting itself. In a worker, this call never returns.
        multiprocessing.freeze_support()
    _delay_collecting()
    # The exit status goes into this list once it is known.
    status: list[object] = []
    # Handlers run in reverse order, so this one runs after every other.
    atexit.register(_leave_quickly, status)
    from sheetgen.cli import main

    try:
        main(prog_name="sheetgen")
    except SystemExit as end:
        status.append(end.code)
        raise


def _leave_quickly(status: list[object]) -> None:
    """After a success, skip taking every module and object apart. All threads have already ended."""
    if status == [0]:
        with suppress(OSError, ValueError, AttributeError):
            sys.stdout.flush()
            sys.stderr.flush()
            os._exit(0)


def _delay_collecting() -> None:
    """Put off the first garbage collection, which a short run never needs. Later ones come as usual."""
    usual = gc.get_threshold()

    def resume(*_: object) -> None:
        gc.set_threshold(*usual)
        gc.callbacks.remove(resume)

    gc.set_threshold(_BEFORE_COLLECTING)
    gc.callbacks.append(resume)


if __name__ == "__main__":
    run()
