"""``sheetgen`` and ``python -m sheetgen``: the command line, in a process of its own."""

import gc
import os

#: More objects than the imports and a short workbook make.
_BEFORE_COLLECTING = 200_000


def run() -> None:
    # No matrix here is large enough to pay for starting threads.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    _delay_collecting()
    from sheetgen.cli import main

    try:
        main(prog_name="sheetgen")
    finally:
        gc.freeze()  # Or Python would search everything for garbage on its way out.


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
