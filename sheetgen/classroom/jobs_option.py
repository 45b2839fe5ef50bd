"""Takes the `jobs` option of `assign` and `grade`, and gives the number of workers that they may use.

The two commands share the option, so they share its limits and its default.
"""

from sheetgen.core.option_checks import whole_number
from sheetgen.workers.pool import cores

_MOST_JOBS = 256
#: Each worker loads NumPy and an engine, so a large machine does not start one for every core unasked.
_MOST_BY_DEFAULT = 16


def job_count(jobs: int | None) -> int:
    if jobs is None:
        return min(cores(), _MOST_BY_DEFAULT)
    return whole_number("jobs", jobs, 1, _MOST_JOBS)
