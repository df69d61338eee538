import csv
import json
import re
from pathlib import Path

import pytest

import adamref
from refimpl.equations import dec09


def test_every_figure_against_the_independent_recomputation(spec):
    with (spec / "published.csv").open() as file:
        published = {row["id"]: row for row in csv.DictReader(file)}
    ours = {figure.id: figure for figure in adamref.verify()}
    assert published.keys() - ours.keys() == {"kvarts.ols67.gift"}  # it compares two printed numbers, and no code
    for id, figure in ours.items():
        row = published[id]
        assert float(figure.printed) == float(row["printed"]), id
        assert figure.verdict.startswith("agrees" if row["verdict"] == "agree" else "known"), id
        assert abs(figure.recomputed - float(row["recomputed"])) <= float(row["tolerance"]) + 1e-12, id


def test_it_fails_when_a_coefficient_is_wrong(monkeypatch, run):
    assert "0 differ" in run("verify").stdout
    monkeypatch.setattr(dec09, "TREND", dec09.TREND.replace(t1=0.01496))
    assert "DIFFERS" in run("verify", "dec09.trend", status=1).stdout
    assert adamref.verify("dec09.trend.slope")[0].recomputed == pytest.approx(0.374)


def test_the_kinds_of_evidence_against_the_independent_recomputation(spec):
    with (spec / "published.csv").open() as file:
        published = {row["id"]: row for row in csv.DictReader(file)}
    for figure in adamref.verify():
        row = published[figure.id]
        simulated_too = re.sub(r"^(kvarts\.t5\d)\.", r"\1.sim.", figure.id) in published.keys() - {figure.id}
        assert (figure.evidence == "band") == (row["kind"] != "exact"), figure.id
        assert (figure.evidence == "repeat") == (row["kind"] == "exact" and simulated_too), figure.id
        assert (figure.evidence == "distribution") == bool(re.search(r"_(sf|ppf)\(", row["formula"])), figure.id
        assert (figure.evidence == "unprinted") == ("not printed" in row["what"] + row["note"]), figure.id
        assert figure.evidence != "cross-check" or not row["formula"].isidentifier(), figure.id
        assert (figure.finding is None) == (row["verdict"] == "agree"), figure.id


def test_the_counts_are_the_same_in_the_json_the_text_and_the_manual(run):
    result, text = json.loads(run("verify", "--json").stdout), run("verify").stdout
    manual = (Path(__file__).parents[2] / "docs/validation.md").read_text("utf-8")
    counts = result["counts"]["agreeing"] | result["counts"]["known"]
    kinds = [figure["finding"] or figure["evidence"] for figure in result["figures"]]
    assert sum(counts.values()) == len(kinds)
    for kind, count in counts.items():
        assert kinds.count(kind) == count
        assert re.search(rf"^ *{count}  {kind}  ", text, re.MULTILINE)
        assert f"| `{kind}` | {count} |" in manual


def test_a_figure_that_differs_is_no_evidence(monkeypatch, run):
    monkeypatch.setattr(dec09, "TREND", dec09.TREND.replace(t1=0.01496))
    counts = json.loads(run("verify", "dec09.trend.slope", "--json", status=1).stdout)["counts"]
    assert (counts["differing"], sum(counts["agreeing"].values())) == (1, 0)


def test_a_figure_keeps_its_released_fields_and_verdicts(run):
    (figure,) = adamref.verify("dec09.chi2_1pct")
    assert figure._fields == ("id", "what", "printed", "recomputed", "slack", "erratum", "corrected")
    assert (figure.verdict, figure.finding) == ("known misprint or trap (E5)", "misprint")
    assert json.loads(run("verify", figure.id, "--json").stdout)["figures"][0].keys() >= {*figure._fields, "verdict"}
