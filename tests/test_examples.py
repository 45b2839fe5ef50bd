"""Every public function shows an example, and the example runs."""

import doctest
import inspect

import pytest

import sheetgen

FUNCTIONS = [name for name in sheetgen.__all__ if inspect.isfunction(getattr(sheetgen, name))]


@pytest.mark.parametrize("name", [*FUNCTIONS, "SheetgenError"])
def test_the_example_in_the_docstring_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = getattr(sheetgen, name).__doc__
    example = doctest.DocTestParser().get_doctest(text, {"sheetgen": sheetgen}, name, None, 0)
    failed, tried = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(example)
    assert tried and not failed
