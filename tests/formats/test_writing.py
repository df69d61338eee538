import zipfile
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

import adamref
from adamref import InputError
from refimpl.formats.banks.writing import LAYOUTS, write_bank, write_banks
from refimpl.formats.sources import as_bank
from tests.support.builders import frame

VALUES = [1.234, -2.5e-7, np.nan, 1234567.891]


def members(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def test_smecs_bank_is_written_byte_for_byte_as_gekko_wrote_it(data, tmp_path):
    real = data / "gekko/written/smec.gbk"
    write_bank(tmp_path / "ours.gbk", as_bank(real), ["<Constructed> & \x01 noted"])
    ours, theirs = members(tmp_path / "ours.gbk"), members(real)
    assert list(ours) == list(theirs)
    assert ours["databank.data"] == theirs["databank.data"]
    info, their_info = (ElementTree.fromstring(bank["DatabankInfo.xml"]) for bank in (ours, theirs))
    assert (info.attrib, [part.tag for part in info]) == (their_info.attrib, [part.tag for part in their_info])
    assert "<Constructed>" in info[0].text


def test_a_gbk_holds_several_frequencies_and_labels(data, tmp_path):
    banks = [as_bank(data / f"gekko/written/{letter}_b.gbk") for letter in "aqm"]
    write_banks(tmp_path / "b.gbk", {bank.frequency: bank for bank in banks})
    for bank in banks:
        again = as_bank(tmp_path / "b.gbk", likely=bank.frequency)
        assert (again.span, again.labels["x"]) == (bank.span, "Løn; pr. år")
        np.testing.assert_array_equal(again.values("x"), VALUES)


def test_gekkos_layout_is_that_of_its_own_csv(data, tmp_path):
    real = data / "gekko/written/a_rows.csv"
    write_bank(tmp_path / "ours.csv", as_bank(real), layout="gekko")
    ours, theirs = (pd.read_csv(x, sep=";", na_values=["M", "#NAVN?"]) for x in (tmp_path / "ours.csv", real))
    pd.testing.assert_frame_equal(ours, theirs, check_dtype=False)


def test_the_danish_layout_has_semicolons_and_decimal_commas(tmp_path):
    write_bank(tmp_path / "b.csv", as_bank(frame(2000, **{"løn.a": VALUES})), layout="danish")
    expected = "\ufeffperiod;løn.a\n2000;1,234\n2001;-2,5e-07\n2002;\n2003;1234567,891\n"
    assert (tmp_path / "b.csv").read_bytes() == expected.encode()


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".prn", ".gbk"])
@pytest.mark.parametrize("first", [2000, "2000q3"])
def test_every_layout_reads_back_whole(tmp_path, layout, suffix, first):
    given = frame(first, x=VALUES, m=[0.1, 0.25, 3, 4], y=[1.001, 2.002, 3.003, 4.004])
    write_bank(path := tmp_path / f"b{suffix}", as_bank(given), layout=layout)
    np.testing.assert_array_equal(adamref.read_bank(path).loc[given.index, list(given)], given)


@pytest.mark.parametrize("name", ["x[a,b]", "a b", "løn", "1x", "a!q", "phk/pcp", "%s"])
@pytest.mark.parametrize(("file", "layout"), [("b.tsd", None), ("b.gbk", None), ("b.csv", "gekko")])
def test_a_name_that_would_stop_gekko_is_refused(tmp_path, name, file, layout):
    with pytest.raises(InputError, match="cannot hold the name"):
        write_bank(tmp_path / file, as_bank(frame(2000, **{name: VALUES})), layout=layout)
    assert not list(tmp_path.iterdir())


def test_an_unknown_layout_is_refused(tmp_path):
    with pytest.raises(InputError, match="'excel' is no layout"):
        write_bank(tmp_path / "b.csv", as_bank(frame(2000, x=VALUES)), layout="excel")


def test_the_layout_is_a_flag_and_a_keyword(run, tmp_path):
    adamref.write_bank(frame(2000, x=[1.5, 2]), "b.csv", layout="gekko")
    assert (tmp_path / "b.csv").read_text() == ";2000;2001\nx;1.5;2.0\n"
    run("convert", "b.csv", "c.csv", "--layout", "danish")
    assert (tmp_path / "c.csv").read_text("utf-8-sig") == "period;x\n2000;1,5\n2001;2,0\n"
    run("simulate", "apr23.wage", "--period", 2025, "--out", "d.csv", "--bank-out", "e.csv", "--layout", "gekko")
    assert all((tmp_path / name).read_text().startswith(";20") for name in ("d.csv", "e.csv"))


def test_gekkos_missing_value_keeps_its_point_among_decimal_commas(tmp_path):
    (path := tmp_path / "b.prn").write_text("name 2000 2001 2002\nx 1,25 1.0e+15 -2,5E-07\n")
    np.testing.assert_array_equal(adamref.read_bank(path).x, [1.25, np.nan, -2.5e-7])
