import pytest

import adamref
from tests.support.builders import frame


def test_compare_follows_gekko(cases):
    case = cases["compare"]
    working, reference = (frame(case["years"][0], **case[side]) for side in ("working", "reference"))

    def listed(**options):
        return [difference.name for difference in adamref.compare(working, reference, **options).differences]

    for row in case["listed"]:
        assert listed(absolute=row["abs"], relative=row["rel"]) == row["names"]
    assert (listed(sort="rel"), listed(sort="abs")) == (case["order_by_rel"], case["order_by_abs"])


def test_compare_with_missing_values():
    nan = float("nan")
    result = adamref.compare(
        frame(2020, a=[nan, 1], b=[nan, 1], c=1, d=1), frame(2020, a=[nan, 1], b=[0, 1], c=0), relative=1e9
    )
    assert ([d.name for d in result.differences], result.only_working) == (["b", "c"], ["d"])
    assert adamref.compare(frame(2020, b=[nan, 1]), frame(2020, b=[0, 1]), missing_as_zero=True).equal
    moved = adamref.compare(frame(2020, a=[1, 3, 7, 9]), frame(2020, a=[1, 3, 7, 8]), historical=True)
    assert moved.differences[0].relative == pytest.approx(1 / 3)


def test_the_largest_differences_and_their_period():
    first, second = frame(2020, a=[2, 110, 5]), frame(2020, a=[1, 100, 5])
    result = adamref.compare(first, second)
    assert (result.compared, result.differences, result.equal) == (1, [("a", 10, 1, "2021", 110, 100)], False)
    assert adamref.compare(first, second, absolute=10).equal and adamref.compare(first, second, relative=1).equal
    assert adamref.compare(first, second, period="2022").equal
    assert not adamref.compare(first, second, period="2020").equal


def test_a_series_in_one_bank_only_is_a_difference():
    small, large = frame(2020, a=[1]), frame(2020, a=[1], b=1)
    assert adamref.compare(small, large).only_reference == adamref.compare(large, small).only_working == ["b"]
    assert not adamref.compare(small, large).equal and not adamref.compare(large, small).equal


def test_banks_of_two_frequencies():
    annual, quarterly = frame(2020, a=[1]), frame("2020q1", a=[1])
    result = adamref.compare(annual, quarterly)
    assert (result.only_working, result.only_reference) == (["a"], ["a!q"])
    assert adamref.compare(annual, quarterly, period="2020q1").only_working == []
    assert adamref.compare(annual, quarterly, period="2020").only_reference == ["a!q"]
    with pytest.raises(adamref.InputError, match="Neither databank"):
        adamref.compare(annual, quarterly, period="2020m1")


@pytest.mark.parametrize(
    "options", [{"absolute": -1}, {"relative": -1}, {"sort": "x"}, {"period": "2019"}, {"period": "2021"}]
)
def test_what_would_compare_nothing_is_refused(options):
    with pytest.raises(adamref.InputError):
        adamref.compare(frame(2020, a=[1]), frame(2020, a=[1]), **options)


@pytest.mark.parametrize(
    ("other", "period"), [(("no", "yes"), None), (("no", "no"), "2021"), (("1", "2"), "2020"), (("", ""), "2020")]
)
def test_a_column_of_words_is_compared_too(tmp_path, other, period):
    for name, cells in (("a.csv", ("no", "yes")), ("b.csv", other)):
        (tmp_path / name).write_text(f"period,x,y\n2020,1,{cells[0]}\n2021,2,{cells[1]}\n")
    for pair in (("a.csv", "b.csv"), ("b.csv", "a.csv")):
        result = adamref.compare(*(tmp_path / name for name in pair), absolute=1e9, missing_as_zero=True)
        assert [(d.name, d.period) for d in result.differences] == ([("y", period)] if period else [])
    assert adamref.compare(tmp_path / "a.csv", frame(2020, x=[1, 2])).only_working == ["y"]
