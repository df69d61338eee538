"""The LAMBDAs give the add-in's answer or its error value, in two independent programs."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

import adamref
from refimpl.data.bank import Bank
from refimpl.data.inputs import derivers
from tests.support.engines import ENGINES, Caller, IronCalc
from tests.xl_addin.test_functions import table_of
from xl_addin.lambdas.equations import unprinted
from xl_addin.lambdas.models import estimated, offered
from xl_addin.lambdas.public import every_lambda
from xl_addin.workbooks import samples
from xl_addin.workbooks.book import Book
from xl_addin.workbooks.samples import is_quarterly, sample_bank, sample_numbers
from xl_addin.worksheet.cells import NA, NUM, VALUE
from xl_addin.worksheet.equations import table_entries
from xl_addin.worksheet.functions import FUNCTIONS, call

pytestmark = pytest.mark.xdist_group("lambdas")
PAPER = {"settings": "gphk=0; gfkbh=0", "equations": "paper"}


@pytest.fixture(scope="module")
def bare_file(tmp_path_factory):
    book = Book()
    book.xlsx.add_worksheet("Result")
    book.xlsx.add_worksheet("Arguments")
    book.define(every_lambda())
    book.save(path := tmp_path_factory.mktemp("lambdas") / "bare.xlsx")
    return path


@pytest.fixture(scope="module", params=ENGINES)
def caller(request, bare_file):
    return Caller(request.param(bare_file))


@pytest.fixture(scope="module")
def table(danish):
    return table_of(danish)


def sample(quarterly=False):
    """With xfbol, which no equation reads, but to which a simulation is fitted."""
    bank = sample_bank(quarterly)
    bank = bank.updated(Bank(bank.span, {"xfbol": 0.9 * bank.series["xsbol"]})) if quarterly else bank
    return samples.as_grid(bank.rows())


def grids(name, *arguments, **named):
    parameters = [parameter.name for parameter in FUNCTIONS[name].parameters]
    chosen = dict(zip(parameters, arguments)) | named
    return [as_grid(chosen.get(parameter)) for parameter in parameters]


def as_grid(argument):
    if argument is None or isinstance(argument, list):
        return argument
    return [[float(argument) if type(argument) is int else argument]]


def agreed(caller, name, *arguments, **named):
    """The add-in's answer, which the LAMBDA must give too."""
    expected = call(name, grids(name, *arguments, **named))
    found = caller(name, grids(name, *arguments, **named))
    close = 1e-7 if name == "ADAM_SIMULATE" else 1e-9  # Python's solver stops at ten digits of a stock, not its change
    assert found == [
        [x if isinstance(x, str) else pytest.approx(x, close, close / 100) for x in row] for row in expected
    ]
    return expected


def changed(rows, name, change):
    """`change` gets a period's place and its value."""
    j = rows[0].index(name)
    return [rows[0], *([*row[:j], change(i, row[j]), *row[j + 1 :]] for i, row in enumerate(rows[1:]))]


def without(rows, *names):
    return [[cell for cell, name in zip(row, rows[0]) if name not in names] for row in rows]


def scaled(factor, start=0):
    return lambda i, x: x * factor if isinstance(x, float) and i >= start else x


def spoilt(place, content):
    return lambda i, x: content if i == place else x


@st.composite
def spoilt_tables(draw, rows, reads, spared=()):
    """Only with the series that are read, of which some have gaps, text or another unit, or are left out."""
    rows = without(rows, *set(rows[0][1:]) - set(reads))
    place = st.integers(0, len(rows) - 2)
    changes = st.one_of(
        st.builds(spoilt, place, st.sampled_from([None, "..", NA, " M "])),
        st.builds(spoilt, place, st.sampled_from(["1,5", "see note", True, "#DIV/0!", 0.0])),
        st.builds(scaled, st.sampled_from([100, 1000, 0.001, 1.3, 0.6, 1.001]), st.just(0) | place),
        st.none(),
    )
    for name in draw(
        st.lists(st.sampled_from([x for x in rows[0][1:] if x not in ("tid", *spared)]), max_size=2, unique=True)
    ):
        change = draw(changes)
        rows = changed(rows, name, change) if change else without(rows, name)
    return rows


@st.composite
def laid_out(draw, rows):
    """The same table as another user might have it."""
    order = [0, *draw(st.permutations(range(1, len(rows[0]))))]
    case = draw(st.sampled_from([str.lower, str.upper, " {} ".format, '"{}"'.format]))
    header, *body = ([row[j] for j in order] for row in rows)
    if draw(st.booleans()):
        body = [[f"{row[0]:.0f}" if isinstance(row[0], float) else row[0].replace("q", "K"), *row[1:]] for row in body]
    rows = [[draw(st.sampled_from([None, "year"])), *map(case, header[1:])], *body[:: draw(st.sampled_from([1, -1]))]]
    if rows[0][0] and draw(st.booleans()):
        rows = [[*row[1:], row[0]] for row in rows]
    if draw(st.booleans()):
        rows = [list(column) for column in zip(*rows)]
    empty = [None] * len(rows[0])
    title = [["Housing", *empty[1:]], empty] * draw(st.booleans())
    return [*title, *rows, *[empty] * draw(st.integers(0, 2))]


@given(choices=st.data())
def test_a_function_on_a_drawn_table(caller, table, choices):
    draw = choices.draw
    name = draw(st.sampled_from(["BUIBHX", "PHK", "FKBH", "HP_GPHK", "GFKBH"]) | st.sampled_from(list(table_entries())))
    vintage, entry = draw(st.sampled_from(list(table_entries()[name].items())))
    used = [entry, *derivers((entry,)).values()]
    reads = {series for each in used for series in each.inputs} | {"t1", "t2", "a", "b", "b0", "b1", "c", "d"}
    rows = sample(is_quarterly(entry))
    if set(table[0]) & set(entry.inputs) and not is_quarterly(entry) and draw(st.booleans()):
        rows = [[*row, 0.01 if i else "gphk", 0.01 if i else "gfkbh"] for i, row in enumerate(table)]
    periods = st.sampled_from([row[0] for row in rows[1:]] + [1900.0, "1900q1"])
    ends = {end: draw(st.none() | periods) for end in ("first", "last") if entry.takes("sample")}
    data = draw(laid_out(draw(spoilt_tables(rows, reads | {rows[0][1]}))))
    agreed(caller, name, data, draw(st.none() | periods), vintage, **ends)


@given(choices=st.data())
def test_a_simulation_on_a_drawn_table(caller, choices):
    draw = choices.draw
    key = draw(st.sampled_from(["apr23", "dec09", "jul17x"]) | st.sampled_from(list(offered())))
    model, (vintage, _, equations) = offered()[key], key.partition(" ")
    rows = sample(model.frequency == 4)
    first, start, last = (rows[i][0] for i in (13, draw(st.integers(13, 17)), 17))
    names = sorted({*(name for entry in model.entries for name in entry.inputs)} - set(model.relations))
    shocks = [
        [
            name,
            *draw(st.sampled_from([("+", 0.002), ("-", 0.001), ("*", 1.01)])),
            start,
            draw(st.none() | st.just(last)),
        ]
        for name in draw(st.lists(st.sampled_from([*names, *model.carried]), min_size=1, max_size=2))
    ]
    reads = {*model.variables, *(name.rpartition(".")[2] for name in unprinted(model.entries))}
    reads = reads - set(draw(st.lists(st.sampled_from(["phv", "fibhl", "bnbs", "tsdl"]))))
    data = draw(spoilt_tables(rows, reads, spared=estimated(model)))  # without those, only the add-in simulates
    arguments = grids("ADAM_SIMULATE", vintage, first, last, shocks, draw(laid_out(data)), equations=equations or None)
    expected = call("ADAM_SIMULATE", arguments)
    if len(expected) == 1 or expected[0][0] != "period":  # of those that are in doubt, it does only some
        assert caller("ADAM_SIMULATE", arguments)[0][0] in (VALUE, NUM)
    else:
        agreed(caller, "ADAM_SIMULATE", *arguments)


def test_every_entry_and_every_model(bare_file):
    """In ironcalc alone, which is the quicker. The workbook's self-test calls each function in both."""
    caller = Caller(IronCalc(bare_file))
    for name, entries in table_entries().items():
        for vintage, entry in entries.items():
            answer = agreed(caller, name, sample(is_quarterly(entry)), None, vintage)
            assert isinstance(answer[-2][0], float), entry.id
    for key, model in offered().items():
        rows, (vintage, _, equations) = sample(model.frequency == 4), key.partition(" ")
        shock = f"j{'r' * (model.relations[model.endogenous[0]].add_factor == 'JR')}{model.endogenous[0]}+0.001"
        periods = rows[13][0], rows[17][0]
        assert len(agreed(caller, "ADAM_SIMULATE", vintage, *periods, shock, rows, equations=equations or None)) == 6


@pytest.mark.parametrize(
    ("name", "change", "code"),
    [
        ("iwb30", scaled(100), "per-cent"),
        ("phk", scaled(100), "index-at-100"),
        ("ssyej", scaled(1000), "amount-unit"),
        ("fknbh", scaled(0.01, 50), "unit-break"),
        ("phk", scaled(1.3), "mixed-base-years"),
    ],
)
def test_other_units_are_refused_and_named(caller, table, name, change, code):
    rows = changed(table, name, change)
    assert agreed(caller, "BUIBHX", rows, 2018) == [[NUM]]
    why = caller("ADAM_WHY", [[["buibhx"]], rows])[0][0]
    assert name in why and code in why
    assert isinstance(agreed(caller, "BUIBHX", rows, 2018, allow=" ".join(re.findall(r"give (\S+)", why)))[0][0], float)


def test_constants_that_do_not_suit_are_refused(caller, table):
    net_for_gross = changed(table, "fkbh", scaled(0.55))
    assert agreed(caller, "PHK", net_for_gross, 2018, "dec09") != [[NUM]]
    with_correction = [[*row, 0.0 if i else "gphk"] for i, row in enumerate(net_for_gross)]
    assert agreed(caller, "PHK", with_correction, 2018) == [[VALUE]]
    assert agreed(caller, "PHK", with_correction, 2018, allow="long-run-gap") != [[VALUE]]
    for name in ("phk", "phgk", "pibh", "pcpuxh", "pkbh"):
        table = changed(table, name, scaled(1 / table[15][table[0].index(name)]))
    assert agreed(caller, "FKBHW", table, 2018) == [[VALUE]]
    assert agreed(caller, "FKBHW", table, 2018, allow="base-year") != [[VALUE]]


def test_arguments(caller, table):
    assert agreed(caller, "BUIBHX", table, [[2017.0, "2018", 2019.0]])[0][2] == NA
    assert len(agreed(caller, "PHK_RESIDUALS", sample(), [[2020.0], [2021.0]])[1]) == 4
    assert agreed(caller, "ADAM_USERCOST", table, "dec09")[0][-1] == "buibhx"
    for wrong in ({"period": "2018q1"}, {"period": [[None]]}, {"vintage": [[None]]}, {"vintage": "x"}, {"allow": "x"}):
        assert agreed(caller, "BUIBHX", table, **wrong) == [[VALUE]]
    assert agreed(caller, "BUIBHX", [*table[:20], *table[21:]], 1987) == [[NA]]  # 1985 is left out
    for spoilt_table in ([*table, [2018.0, *table[1][1:]]], [[1.0]], without(table, "period")):
        assert agreed(caller, "BUIBHX", spoilt_table, 2018) == [[VALUE]]


def test_whole_columns(caller, table):
    caller.engine.paste(1, [[None] * 120] * 200)
    caller.engine.paste(1, table)
    expected = call("BUIBHX", grids("BUIBHX", table, 2018))
    formula = "=BUIBHX(Arguments!A:AM,2018)"
    if isinstance(caller.engine, IronCalc):  # it takes long over a million empty rows
        formula = formula.replace("A:AM", "A1:AM9000")
    assert caller.compute(formula) == [pytest.approx(expected[0])]
    caller.engine.put(1, 1200, 1, 1.0)
    assert caller.compute(formula) == [[VALUE]]
    caller.engine.put(1, 1200, 1, None)


def test_why_names_what_is_missing(caller, table):
    assert "tsuih" in caller("ADAM_WHY", [[["BUIBHX"]], without(table, "tsuih")])[0][0]
    assert "fknbh(-2)" in caller("ADAM_WHY", [[["BUIBHX"]], table, [[1967.0]]])[0][0]
    arguments = grids("HP_GPHK", changed(table, "phk", spoilt(14, None)), 2018, "apr23", 1975)
    assert re.search("1980.*phk", caller("ADAM_WHY", [[["HP_GPHK"]], *arguments])[0][0])
    assert (
        "gphk"
        in caller("ADAM_WHY", [[["ADAM_SIMULATE"]], *grids("ADAM_SIMULATE", "apr23", 1990, 1995, None, table)])[0][0]
    )


@pytest.mark.parametrize(
    "shocks",
    [
        "iwbz+1pp",
        " IWBZ - 0,005 @ 1992 : 1993 ; cpuxh+2%@1991; fcpuxh+2%@1991",
        "iwbz*1.1@:1992;iwbz=5%@1994:",
        [["tsuih=25%"], [None], ["jrphk+0.01@1990"]],
        [["pibh", "*", 1.02, 1991.0], ["nbs", "=", 5000.0, None]],
        None,
    ],
)
def test_the_forms_of_shock(caller, table, shocks):
    assert len(agreed(caller, "ADAM_SIMULATE", "apr23", 1990, 1995, shocks, table, "diff", "phk, iwb30", **PAPER)) == 7


@pytest.mark.filterwarnings("ignore::adamref.DataWarning")
def test_the_whole_block_on_a_forecasts_bank(caller, danish):
    bank = adamref.forecast("apr23", danish, until=2022).projection.bank().frame()
    assert bank.jfibhl.any()
    assert agreed(caller, "ADAM_SIMULATE", "apr23", 2017, 2022, "tssyej*1.25", table_of(bank), "pct", "phk")[-1][1] < -1


@pytest.mark.parametrize(
    ("choices", "error"),
    [
        ({"shocks": "iwbz+1"}, NUM),
        ({"shocks": "iwbz+0.1"}, NUM),
        ({"shocks": "cpuxh=850"}, NUM),
        ({"shocks": "iwbz-9.9pp;iwbid-9.9pp"}, NUM),  # the user cost falls below 0
        ({"shocks": "iwbz+1%"}, VALUE),
        ({"shocks": "phk*1.1"}, VALUE),
        ({"shocks": "fcpuxh-5%"}, VALUE),
        ({"shocks": "iwbz+1pp@1980"}, VALUE),
        ({"first": 1966}, VALUE),
        ({"equations": None}, VALUE),
    ],
)
def test_a_simulation_fails_as_the_addins(caller, table, choices, error):
    usual = {"model": "apr23", "first": 1990, "last": 1992, "data": table, **PAPER}
    assert agreed(caller, "ADAM_SIMULATE", **usual | choices) == [[error]]


@pytest.mark.parametrize(
    "choices",
    [
        {"shocks": "cpuxh grows 3%"},
        {"shocks": "iwbz to 3% by 1992"},
        {"shocks": "nbs+100 2000"},
        {"shocks": "nbs+100;2000"},
        {"shocks": "nbs+0.1*nbs"},
        {"shocks": "nbs+1e3"},
        {"settings": "gphk=0;gfkbh=0;usercost=-4"},
        {"series": "phk/pcpuxh"},
        {"equations": "phk fkbh"},
        {"fit": False},
    ],
)
def test_what_only_the_addin_can_simulate_is_an_error(caller, table, choices):
    arguments = grids("ADAM_SIMULATE", "apr23", 1990, 1992, data=table, **PAPER | choices)
    assert len(call("ADAM_SIMULATE", arguments)) == 4 and caller("ADAM_SIMULATE", arguments) == [[VALUE]]


@pytest.mark.parametrize(
    ("rate", "answer"), [(4.5, NUM), (-2.0, NUM), (None, NA), (NA, NA), ("5", VALUE), (NUM, VALUE)]
)
def test_input_by_input(caller, rate, answer):
    numbers = sample_numbers(FUNCTIONS["BUIBHX_APR23"].entry)
    assert agreed(caller, "BUIBHX_APR23", **numbers | {"iwb30": [[rate]]}) == [[answer]]


def test_a_run_must_lie_within_history(caller, table):
    arguments = grids("ADAM_SIMULATE", "apr23", 2016, 2018, data=changed(table, "phk", spoilt(52, None)), **PAPER)
    assert len(call("ADAM_SIMULATE", arguments)) == 4 and caller("ADAM_SIMULATE", arguments) == [[VALUE]]
