"""Tasks for the tests of the workers. A worker imports them by this module's name."""

import os
import subprocess
import sys
import threading
import time

from sheetgen.workers.child import report_progress


def count_slowly(total, pause):
    for done in range(1, total + 1):
        time.sleep(pause)
        report_progress(done, total)
    return "counted"


def wait_and_clean_up(trace):
    try:
        report_progress(0, 1)
        time.sleep(600)
    finally:
        trace.write_text("cleaned up")


def start_a_program():
    return subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"]).pid


def raise_what_cannot_be_pickled():
    raise ValueError(threading.Lock())


def is_loaded(module):
    return module in sys.modules


def make_noise(shared, item):
    print("from Python")
    os.write(2, b"from a library")
    return os.environ["OPENBLAS_NUM_THREADS"]


def take_memory(shared, size):
    return len(bytes(size))
