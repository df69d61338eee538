from refimpl.errors import listed

NAMES = [f"x{i}" for i in range(35)]


def test_a_short_list_is_given_whole():
    assert listed(["a", "b", "c"], most=3) == "a, b, c"


def test_a_cut_list_gives_its_count_and_the_way_to_the_rest():
    assert listed(NAMES, most=2) == "x0, x1 and 33 more (35 in all; ADAMREF_WHOLE_LISTS=1 shows the whole list)"


def test_a_long_list_can_be_had_whole(monkeypatch):
    monkeypatch.setenv("ADAMREF_WHOLE_LISTS", "1")
    assert listed(NAMES, most=2).split(", ") == NAMES
