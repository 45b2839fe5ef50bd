"""Tasks that go wrong as a bad workbook might make them."""

import os
import time


def forever(order, tick):
    tick(os.getpid(), 0)
    while True:
        time.sleep(1)


def crash(order, tick):
    os._exit(1)
