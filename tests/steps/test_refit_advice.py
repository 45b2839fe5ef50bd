"""The advice to refit is a field of its block, so that an exercise can drop it without reading it."""

import pytest

from sheetgen.core.options import Conventions, Options
from sheetgen.core.spec import Spec
from sheetgen.steps import assemble


@pytest.mark.parametrize("forecast", ["naive", "ses", "theta", "damped", "holt", "winters", "arima"])
def test_a_meaning_ends_with_its_advice_to_refit(forecast):
    options = Options(model="additive", horizon=4, forecast=forecast, order=(1, 1, 1))
    blocks = assemble(Spec(24, 4, None, None, 1, options, Conventions())).blocks
    advised = [block.name for block in blocks.values() if block.refit_advice]
    assert advised == ([] if forecast == "naive" else [f"{forecast}_sse"])
    for block in blocks.values():
        assert block.meaning == block.meaning.partition(" To refit, ")[0] + block.refit_advice
