import pytest

import adamref
from tests.support.builders import frame


def test_land_price_needs_a_user_cost_above_depreciation():
    data = frame(2010, buibhx=[0.05, 0.01], phk=1, bfinvbhe=0.02)
    with pytest.raises(adamref.InputError, match=r"buibhx - bfinvbhe = -0\.01.*2011"):
        adamref.evaluate("fit18.phgkx", data)


@pytest.mark.parametrize("name", ["q", "q_phk", "q_x", "q_new", "phgkx"])
def test_every_variant_is_one_in_2010(danish, name):
    assert adamref.evaluate(f"fit18.{name}", danish).loc["2010", name] == pytest.approx(1)


def test_a_stand_in_never_replaces_a_printed_trend(danish):
    assert adamref.evaluate("fit18.col3", danish, stand_in=True).equals(adamref.evaluate("fit18.col3", danish))
