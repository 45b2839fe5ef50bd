"""Errors and notes keep their data wherever they are sent, and a remedy is spelled for whoever asked."""

import json
import pickle
from contextvars import copy_context

from sheetgen.core.errors import TooNewError
from sheetgen.core.remedies import SPELL_FLAGS, Note, Remedy, remedies_of, reworded

ZERO = Remedy.of(period=None, gaps="zero")


def test_a_remedy_is_a_keyword_in_python_and_a_flag_in_the_command():
    command = copy_context()
    command.run(SPELL_FLAGS.set, True)
    assert (str(ZERO), command.run(str, ZERO), ZERO.flags) == ("gaps='zero'", "--gaps zero", "--gaps zero")


def test_an_error_keeps_its_class_and_remedies_at_a_place_and_in_another_process():
    error = TooNewError("It is new.", option="gaps", choices=["zero"], remedies=[ZERO])
    sent = pickle.loads(pickle.dumps(error.at("a.csv")))
    assert (type(sent), str(sent), str(error)) == (TooNewError, "a.csv: It is new.", "It is new.")
    assert (sent.option, sent.choices, sent.remedies) == ("gaps", ("zero",), (ZERO,))


def test_a_note_is_a_string_that_keeps_its_remedies():
    sent = pickle.loads(pickle.dumps(reworded(Note("Old.", [ZERO]), "New.")))
    assert (json.dumps(sent), remedies_of(sent), remedies_of("Plain.")) == ('"New."', (ZERO,), ())
