from itertools import islice

import pytest

from tests import sweep

pytestmark = pytest.mark.slow


def test_a_sample_of_the_sweep_verifies_or_is_refused_with_a_fix():
    results = list(sweep.outcomes(islice(sweep.cases(0), 100)))
    assert [(case, detail) for case, outcome, detail in results if outcome == "FAILED"] == []
    assert sum(outcome == "verified" for _, outcome, _ in results) >= 25
    for _, outcome, reason in results:
        assert outcome != "refused" or "=" in reason or "Give at least" in reason
