"""The client, against a server on loopback that replays StatBank's real replies and plays its faults."""

import json
import socket
import time
from pathlib import Path

import pytest

import adamref
from adamref import InputError
from refimpl.banking import statbank

ENTRY = '[series.x]\ntable = "straf42"\n'
TOTAL = ENTRY + 'variables = { HERKOMST1 = "00", TID = 2023 }\n'


@pytest.fixture(autouse=True)
def real(server, data):
    folder = data / "downloads/statbank-api"
    server.replies["tableinfo"] = (folder / "tableinfo.response").read_bytes()
    server.replies["data"] = (folder / "data-jsonstat.response").read_bytes()
    return folder


def edit_info(server, change):
    info = json.loads(server.replies["tableinfo"])
    change(info)
    server.replies["tableinfo"] = json.dumps(info).encode()


def test_the_request_is_the_recorded_one_and_the_reply_is_read(recipe, server, real):
    made = adamref.bank(recipe(TOTAL))
    recorded = json.loads(json.loads((real / "data-jsonstat.request.json").read_text())["body"])
    sent = server.requests[1][1]
    assert (sent["table"], sent["lang"], sent["format"].lower()) == (recorded["table"], "en", recorded["format"])
    assert json.dumps(sent["variables"]).lower() == json.dumps(recorded["variables"]).lower()
    assert made.frame["x"].to_dict() == {made.frame.index[0]: 233454} and made.frame.index[0].year == 2023
    assert (made.origins[0].unit, made.origins[0].file[:25]) == ("Number", "StatBank STRAF42, fetched")
    assert "total over type of offence, type of decision, age, sex" in made.notes[0]


def test_labels_become_codes_and_all_periods_are_asked_for(recipe, server):
    adamref.bank(recipe(ENTRY + 'select = ["HERKOMST1=Total"]\nvariables = { sex = "men" }'))
    asked = {variable["code"]: variable["values"] for variable in server.requests[1][1]["variables"]}
    assert asked == {"HERKOMST1": ["00"], "KØN": ["M"], "Tid": ["*"]}


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ('select = "Total"', 'several variables .* "HERKOMST1=Total", .* "KØN=Total"'),
        ('select = "Houses"', "no label of STRAF42 holds 'Houses'"),
        ('variables = { REGION = "000" }', "no variable 'REGION'. There are: HERKOMST1"),
        ('variables = { sex = "Male" }', "no value 'Male'. There are: 'Total'; 'Men'"),
        ('variables = { HERKOMST1 = "*", "OVERTRÆD" = "*", "AFGØRELSE" = "*", ALDER = "*", sex = "*" }', "1,000,000"),
    ],
)
def test_a_bad_choice_is_named_before_data_are_asked_for(recipe, server, lines, message):
    with pytest.raises(InputError, match=f"line 2: .*{message}"):
        adamref.bank(recipe(ENTRY + lines))
    assert [endpoint for endpoint, _ in server.requests] == ["tableinfo"]


def test_a_variable_without_a_total_needs_a_choice(recipe, server):
    edit_info(server, lambda info: info["variables"][4].update(elimination=False))
    with pytest.raises(InputError, match=r"needs a choice of sex \(KØN\). Select one of: 'Total'; 'Men'"):
        adamref.bank(recipe(TOTAL))


def test_a_closed_table_is_noted(recipe, server):
    edit_info(server, lambda info: info.update(active=False))
    assert "closed STRAF42" in adamref.bank(recipe(TOTAL)).notes[0]


FAULTS = {
    "status 503": lambda handler: handler.answer(503),
    "status 429": lambda handler: handler.answer(429),
    "not JSON": lambda handler: handler.answer(200, b"<html>Sign in</html>"),
    "broke": lambda handler: handler.answer(200, b'{"id": 1}', length=500),
    "could not be made": lambda handler: None,
    "did not answer": lambda handler: time.sleep(0.6),
}


@pytest.mark.parametrize("cause", FAULTS)
def test_a_fault_is_tried_three_times_and_then_the_copy_is_used(recipe, server, monkeypatch, cause):
    if cause == "did not answer":
        monkeypatch.setattr(statbank, "TIMEOUT", 0.3)
    server.faults = [FAULTS[cause]] * 3
    with pytest.raises(InputError, match=f"failed 3 times: .*{cause}.* no copy"):
        adamref.bank(recipe(TOTAL))
    assert len(server.requests) == 3
    server.faults = [FAULTS["status 503"]] * 2
    fresh = adamref.bank("recipe.toml")
    server.faults = [FAULTS[cause]] * 3
    kept = adamref.bank("recipe.toml")
    assert kept.frame.equals(fresh.frame) and "is used instead" in kept.notes[0] and "instead" not in fresh.notes[0]


def test_a_port_on_which_nothing_listens(recipe, monkeypatch):
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        monkeypatch.setattr(statbank, "TIMEOUT", 0.3)
        monkeypatch.setenv(statbank.ADDRESS_VARIABLE, f"http://127.0.0.1:{ours.getsockname()[1]}")
        with pytest.raises(InputError, match="failed 3 times"):
            adamref.bank(recipe(TOTAL))


def test_a_refusal_is_passed_on_and_not_tried_again(recipe, server):
    server.faults = [lambda handler: handler.answer(400, b'{"message": "Table not found."}')]
    with pytest.raises(InputError, match="STRAF42, with status 400: Table not found"):
        adamref.bank(recipe(TOTAL))
    assert len(server.requests) == 1


@pytest.mark.parametrize(("limit", "value", "message"), [("MAX_REPLY", 99, "larger"), ("LONGEST_WAIT", -1, "slowly")])
def test_a_reply_is_bounded(recipe, monkeypatch, limit, value, message):
    monkeypatch.setattr(statbank, limit, value)
    with pytest.raises(InputError, match=message):
        adamref.bank(recipe(TOTAL))


def test_offline_sends_nothing_and_a_bad_reply_leaves_the_copy(recipe, server, run):
    assert "no copy" in run("bank", recipe(TOTAL), "--offline", status=2).stderr
    assert not server.requests
    run("bank", "recipe.toml", "--out", "first.csv")
    server.replies["data"] = b"{}"
    assert "no table in JSON-stat" in run("bank", "recipe.toml", status=2).stderr
    server.requests.clear()
    run("bank", "recipe.toml", "--offline", "--out", "second.csv")
    assert Path("second.csv").read_text() == Path("first.csv").read_text() == "period,x\n2023,233454.0\n"
    assert not server.requests
    next(Path("statbank-cache").glob("*-data-*")).write_text("[]")
    assert "cannot be read" in run("bank", "recipe.toml", "--offline", status=2).stderr


def test_only_a_table_goes_to_the_network_and_only_once(recipe, server):
    adamref.bank(recipe('[series.x]\nfile = "a.csv"', a="t,x/2020,1"))
    assert not server.requests and not Path("statbank-cache").exists()
    adamref.bank(recipe(TOTAL + TOTAL.replace(".x", ".y")))
    assert len(server.requests) == 2
