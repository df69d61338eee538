import numpy as np
import pandas as pd
import pytest

import adamref
from tests.support.findings import codes, refused


def test_the_published_prices_in_closed_form(danish):
    table = adamref.valuation("apr23", danish, calibrate="published").frame
    d = danish
    fundamental = d.pcpuxh / d.buibhx * (np.exp(0.90301672) * d.cpuxh / d.pcpuxh / d.fkbh) ** (1 / 0.3)
    cost_based = (0.8 * d.pibh + 0.2 * d.phgk) * np.exp(-0.25100425)
    np.testing.assert_allclose(table.fundamental, fundamental)
    np.testing.assert_allclose(table.gap_pct, 100 * (d.phk / fundamental - 1))
    np.testing.assert_allclose(table.cost_gap_pct, 100 * (d.phk / cost_based - 1))
    np.testing.assert_allclose(table.real_price, d.phk / d.pcpuxh)


@pytest.mark.parametrize("vintage", ["apr23", "jul17x", "dec09"])
def test_at_the_fundamental_price_the_stock_is_the_desired_one(danish, vintage):
    own_user_cost = adamref.forecast(vintage, danish, until=2019).levels.buibhx
    table = adamref.valuation(vintage, danish, calibrate="published").frame
    data = danish.assign(phk=table.fundamental, buibhx=own_user_cost)
    desired = adamref.evaluate(f"{vintage}.fkbhw", data, allow="mixed-base-years base-year").fkbhw
    np.testing.assert_allclose(desired["1970":], danish.fkbh["1970":])


def test_the_sentences_name_the_calibration(danish):
    fundamental, cost_based, _ = adamref.valuation("apr23", danish).sentences
    assert "re-estimated on 1974:2018" in fundamental
    assert "moves it by 3.3%" in fundamental
    assert "kept its sign since 1998" in cost_based


def test_constants_that_do_not_suit_are_warned_of_and_another_concept_is_refused(danish):
    assert "long-run-gap" in codes(adamref.valuation("apr23", danish, calibrate="published").warnings)
    assert (
        refused(adamref.valuation, "apr23", danish.assign(fkbh=danish.fknbh), calibrate="published") == "long-run-gap"
    )


def test_later_prices_get_no_invented_gap(danish):
    later = pd.DataFrame({"phk": [1.25]}, pd.period_range("2019", periods=1, freq="Y"))
    with pytest.warns(adamref.DataWarning, match="latest prices have no gap.*fkbh in 2018"):
        last = adamref.valuation("apr23", pd.concat([danish, later])).frame.iloc[-1]
    assert last.phk == 1.25
    assert last.drop("phk").isna().all()


def test_a_model_without_housing_is_refused(danish):
    with pytest.raises(adamref.InputError, match="no desired housing stock"):
        adamref.valuation("apr23.wage", danish)


def test_price_over_consumption_has_its_mean_at_100(danish):
    ratio = danish.phk / danish.cpuxh
    np.testing.assert_allclose(
        adamref.valuation("apr23", danish).frame.price_to_consumption, 100 * ratio / ratio.mean()
    )
