"""Takes the files that were handed in, and gives the marks of each. No student's file is opened here.

The work is done by `marking`, in the sandbox, in three rounds. Every file is marked with the built-in engine.
A file that had to be stopped is opened again to learn whose it is. Last, LibreOffice settles the doubts.
"""

import math
from collections.abc import Iterator, Mapping

from sheetgen.classroom.grade import marking
from sheetgen.classroom.grade.handins import HandIn
from sheetgen.classroom.grade.marks import Marks
from sheetgen.classroom.grade.submission import Status
from sheetgen.classroom.manifest import Manifest
from sheetgen.workers.sandbox import in_sandbox
from sheetgen.workers.worker import Progress, Stopped
from sheetgen.xlsx import engines

#: The most files for one start of LibreOffice. If one of them fails, each is tried again alone.
_LARGEST_GROUP = 20


def mark_all(
    assigned: Manifest, files: Mapping[HandIn, str], jobs: int, seconds: float, progress: Progress
) -> list[Marks]:
    """The marks of each file, in order. `files` has what the gradebook calls each."""
    rounds = _Rounds(assigned, list(files), jobs, seconds)
    done = 0
    for newly_done in rounds.run():
        done += newly_done
        progress(done, len(files))
    for file, name in files.items():
        rounds.marks[file].file = name
    return [rounds.marks[file] for file in files]


class _Rounds:
    """The marking of one class's files, with their marks so far."""

    def __init__(self, assigned: Manifest, files: list[HandIn], jobs: int, seconds: float) -> None:
        self._assigned = assigned
        self._files = files
        self._jobs = jobs
        self._seconds = seconds
        self._has_libreoffice = engines.available("libreoffice")
        self._stopped: list[HandIn] = []
        self.marks: dict[HandIn, Marks] = {}

    def run(self) -> Iterator[int]:
        """Each time that a worker answers, it yields how many more files have their final marks."""
        yield from self._mark_with_built_in_engine()
        self._find_owners_of_stopped()
        if self._has_libreoffice:
            yield from self._settle_with_libreoffice()
        self._note_what_stays_unchecked()

    def _mark_with_built_in_engine(self) -> Iterator[int]:
        outcomes = in_sandbox(marking.mark_safely, self._assigned, self._files, self._jobs, self._seconds)
        for position, outcome in outcomes:
            file = self._files[position]
            if isinstance(outcome, Stopped):
                self._stopped.append(file)
                self.marks[file] = Marks(Status.TIMEOUT, None, [self._why(outcome)])
            else:
                self.marks[file] = outcome
            comes_again = self.marks[file].wants_libreoffice and self._has_libreoffice
            yield 0 if comes_again else 1

    def _why(self, stopped: Stopped) -> str:
        if stopped is Stopped.LATE:
            return f"Recalculating it took over {self._seconds:g} seconds; --timeout allows more."
        return "Recalculating it ran out of memory, or crashed the engine."

    def _find_owners_of_stopped(self) -> None:
        owners = in_sandbox(marking.owner, self._assigned, self._stopped, self._jobs, self._seconds)
        for position, owner in owners:
            if not isinstance(owner, Stopped):
                self.marks[self._stopped[position]].student = owner

    def _settle_with_libreoffice(self) -> Iterator[int]:
        """The sandbox sets no time limit here, because each run of LibreOffice has its own."""
        groups = self._groups()
        shared = (self._assigned, self._seconds)
        for position, settled in in_sandbox(marking.settle, shared, groups, self._jobs):
            if not isinstance(settled, Stopped):
                self.marks |= settled
            yield len(groups[position])

    def _groups(self) -> list[list[HandIn]]:
        """The files for each start of LibreOffice. One that may never finish goes alone, to delay none."""
        doubtful = [file for file in self._files if self.marks[file].wants_libreoffice]
        heavy = [file for file in doubtful if self.marks[file].is_heavy]
        light = [file for file in doubtful if not self.marks[file].is_heavy]
        for_each_worker = max(math.ceil(len(light) / self._jobs), 1)
        size = min(for_each_worker, _LARGEST_GROUP)
        alone = [[file] for file in heavy]
        return alone + [light[start : start + size] for start in range(0, len(light), size)]

    def _note_what_stays_unchecked(self) -> None:
        if self._has_libreoffice:
            note = "LibreOffice failed on it."
        else:
            note = "Install LibreOffice to have them checked."
        for marks in self.marks.values():
            if marks.wants_libreoffice:
                marks.notes.append(note)
