"""What help() shows of a declared function. Its example is run by tests/test_docstrings.py."""

import inspect
import pydoc

import pytest

import adamref
from adamref import apr23, jul17x
from refimpl.equations.declare import catalogue
from refimpl.equations.declare.docstrings import ONE_STEP


def test_help_describes_a_variant_as_itself():
    shown = pydoc.render_doc(apr23.wage, renderer=pydoc.plaintext)
    assert "function wage in module refimpl.equations.apr23" in shown
    assert "partial" not in shown
    for fact in ("hourly wage in manufacturing [kr]", "acceleration=0.22965", "section 2", "adamref.apr23.wage("):
        assert fact in shown
    assert "0.22965" not in jul17x.wage.__doc__


@pytest.mark.parametrize("vintage", catalogue.VINTAGES.values(), ids=lambda vintage: vintage.name)
def test_every_entry_has_its_section_and_a_meaning_for_each_name(vintage):
    for entry in vintage.entries.values():
        assert entry.section, entry.id
        assert entry.returns or entry.variable in vintage.meanings, entry.id
        assert set(entry.inputs) <= vintage.meanings.keys(), entry.id


def test_a_parameter_is_listed_with_its_unit():
    parameters = inspect.getdoc(adamref.kvarts.stock).partition("Parameters\n----------\n")[2]
    assert parameters.startswith("jbol : Series\n    gross housing investment [mill. 1975 kr]\nkbol : Series\n")


def test_a_variant_has_its_coefficients_as_the_only_default():
    defaults = {
        p.name: p.default for p in inspect.signature(apr23.wage).parameters.values() if p.default is not p.empty
    }
    assert defaults == {"c": catalogue.ENTRIES["apr23.wage"].coefficients}


def test_help_gives_a_printed_value_and_says_when_an_equation_looks_one_step_ahead():
    def text(function):
        return " ".join(function.__doc__.split())

    assert "; the paper has 0.02875" in text(apr23.wage)
    assert "It has acceleration=0.22965" in text(apr23.wage)
    assert ONE_STEP.format("phk") in text(apr23.phk)
    assert ONE_STEP.format("buibhx") not in text(apr23.buibhx)
