"""A recipe on invented data, with the copies of StatBank's replies and the bank that the first release wrote."""

from pathlib import Path

import adamref
from tests.support.builders import assert_close

RELEASED = Path(__file__).parents[1] / "released/bank"


def test_a_recipe_and_its_copies_give_the_same_bank(server):
    made = adamref.bank(RELEASED / "recipe.toml", offline=True).frame
    released = adamref.read_bank(RELEASED / "bank.csv")
    assert list(made) == list(released) and made.index.equals(released.index)
    assert_close(made, released, 1e-15)
    assert_close(made.phk, [1.2, 1.4, 1.5, 1.65])
    assert not server.requests
