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


def test_differences_are_sizes_and_are_sorted_from_the_largest():
    first, second = frame(2020, a=[-3], b=-104, c=12), frame(2020, a=[-1], b=-100, c=2)
    found = adamref.compare(first, second).differences
    assert [(d.name, d.absolute, d.relative) for d in found] == [("a", 2, 2), ("b", 4, 0.04), ("c", 10, 5)]
    assert [d.name for d in adamref.compare(first, second, sort="abs").differences] == ["c", "b", "a"]
    assert [d.name for d in adamref.compare(first, second, sort="rel").differences] == ["c", "a", "b"]


def test_a_shared_zero_or_blank_adds_nothing_to_the_relative_difference():
    nan = float("nan")
    (found,) = adamref.compare(frame(2020, a=[0, nan, 5]), frame(2020, a=[0, nan, 4])).differences
    assert found == ("a", 1, 0.25, "2022", 5, 4)


def test_the_historical_measure_is_the_mean_size_of_the_two_latest_changes():
    first, second = frame(2020, a=[20, 12, 10, 11]), frame(2020, a=[20, 12, 10, 10])
    for period in (None, "2023"):
        assert adamref.compare(first, second, historical=True, period=period).differences[0].relative == 0.2
    assert adamref.compare(first[2:], second[2:], historical=True).differences[0].relative == float("inf")


def test_a_file_of_several_frequencies_is_compared_at_each(run, data):
    path = data / "gekko/written/mixed.gbk"
    result = adamref.compare(path, frame(2020, other=[1]))
    assert {name.partition("!")[2] for name in result.only_working} >= {"", "q"}
    assert run("compare", path, path).stdout.startswith(f"{len(result.only_working)} series are in both")


def test_months_have_their_own_suffix_and_are_chosen_by_a_period(tmp_path):
    for name, value in (("a.csv", 1), ("b.csv", 2)):
        (tmp_path / name).write_text(f"period,x\n2020m1,1\n2020m2,{value}\n")
    a, b, annual = tmp_path / "a.csv", tmp_path / "b.csv", frame(2020, x=[1])
    assert adamref.compare(a, annual).only_working == ["x!m"]
    assert adamref.compare(a, annual, period="2020m1").only_working == ["x"]
    assert [(d.name, d.period) for d in adamref.compare(a, b).differences] == [("x", "2020m2")]
