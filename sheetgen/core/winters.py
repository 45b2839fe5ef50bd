"""Which rows Winters' method takes its starting values from. Its formulas and its reference must agree."""

from sheetgen.core.spec import Spec

#: The method starts from this many cycles, or from all that there are.
STARTING_CYCLES = 4


def starting_rows(spec: Spec) -> int:
    whole_cycles = spec.n // spec.seasons
    return min(whole_cycles, STARTING_CYCLES) * spec.seasons
