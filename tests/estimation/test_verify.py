import csv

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
