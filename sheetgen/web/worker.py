"""What a worker does for the page: it takes a task's name and an order, and gives HTML and files.

The server does no task itself, so that any task can be stopped at any point without harm to the page.
"""

import shutil
import traceback
from collections.abc import Callable
from contextlib import chdir
from dataclasses import dataclass, field, replace
from pathlib import Path
from pkgutil import resolve_name

from sheetgen.core.errors import SheetgenError
from sheetgen.core.remedies import SPELL_FLAGS
from sheetgen.web.order import Order
from sheetgen.web.questions import problem
from sheetgen.web.store import StoredFile
from sheetgen.workers.child import Setup, report_progress
from sheetgen.workers.worker import Worker

#: Called with how many items are done, and how many there are.
Tick = Callable[[int, int], None]


@dataclass(frozen=True)
class TaskOutcome:
    """What the page shows when a task is over, and the files that it offers."""

    #: HTML. Without a result, the page keeps the last one in view.
    result: str | None = None
    #: HTML that says what went wrong, if anything did.
    problem: str = ""
    #: By the key in each file's address.
    files: dict[str, StoredFile] = field(default_factory=dict)


def new_worker(folder: Path) -> Worker:
    """A worker that removes the server's private `folder`, with the uploads, if the server is killed."""
    return Worker(Setup(warm_up="sheetgen.web.tasks.build:warm_up", folder=folder, leads_a_group=True))


def perform(task: str, order: Order, home: Path) -> TaskOutcome:
    """Run a task beside its uploads, so that messages and commands name them as the user does.

    `task` names a function as "module:name". `home` is a folder for this task alone, which is made here.
    """
    # Each result shows its command, so messages name options as the command does.
    SPELL_FLAGS.set(True)
    try:
        _bring_uploads(order, home)
        with chdir(home):
            outcome: TaskOutcome = resolve_name(task)(order, report_progress)
        return replace(outcome, files=order.made)
    except SheetgenError as error:
        return TaskOutcome(problem=problem(error, order))
    except Exception as error:
        traceback.print_exc()
        message = f"sheetgen failed on this ({type(error).__name__}: {error}). Your file is unchanged."
        return TaskOutcome(problem=problem(SheetgenError(message), order))


def _bring_uploads(order: Order, home: Path) -> None:
    home.mkdir()
    for name, source in order.uploads.items():
        try:
            (home / name).hardlink_to(source)
        except OSError:
            shutil.copyfile(source, home / name)
