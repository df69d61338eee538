"""Findings are asserted by their codes."""

import pytest

import adamref


def codes(notes):
    return {note.code for note in notes}


def warned(notes):
    return {note.code for note in notes if note.is_warning}


def refused(function, *arguments, **keywords):
    """The code of the error that the call must raise."""
    with pytest.raises(adamref.InputError) as caught:
        function(*arguments, **keywords)
    return caught.value.code
