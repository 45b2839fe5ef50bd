"""Rewording every message, note and heading in the source changes no behavior."""

import json
import os
import subprocess
import sys
from pathlib import Path

from tests.rewording.rewriting import reworded_copy

ROOT = Path(__file__).parents[2]


def behavior_of(package_root, folder):
    """In a new process, so that its workers import the same copy of the package."""
    folder.mkdir()
    path = os.pathsep.join(map(str, [package_root, ROOT]))
    command = [sys.executable, "-m", "tests.rewording.behavior"]
    environment = os.environ | {"PYTHONPATH": path}
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def test_a_copy_in_which_every_phrase_is_gibberish_behaves_the_same(tmp_path):
    reworded_copy(ROOT, tmp_path / "copy")
    as_written = behavior_of(ROOT, tmp_path / "as-written")
    reworded = behavior_of(tmp_path / "copy", tmp_path / "reworded")
    assert "cannot be" in as_written["message"] and "cannot be" not in reworded["message"]
    assert reworded["behavior"] == as_written["behavior"]
