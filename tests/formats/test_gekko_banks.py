"""Only demo.gbk is a real file. The others are constructed here, from the format's description."""

import contextlib
import struct
import zipfile

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import adamref
from adamref import InputError
from refimpl.formats.banks.gbk import parse_gbk
from refimpl.formats.banks.reading import _by_frequency
from refimpl.formats.banks.tsd import parse_tsd
from refimpl.formats.options import ReadOptions

HEADER = f"{'':32}01/01/000000"
TSD = f"PHK             house price\n{HEADER}2020030120210101Q  0\n 1.25000000E+00-2.50000000E-01 1.00000000E+15\n"
TSD_21 = f"PHK\n{HEADER}2020030120210101Q  0\n{1.25: .14E}{-0.25: .14E}{1e15: .14E}\n"


def varint(n):
    n %= 2**64
    return bytes([n]) if n < 128 else bytes([n % 128 + 128]) + varint(n >> 7)


def message(*fields):
    def encoded(number, value):
        if isinstance(value, int):
            return varint(number * 8) + varint(value)
        value = value.encode() if isinstance(value, str) else value
        return varint(number * 8 + 2) + varint(len(value)) + value

    return b"".join(encoded(*field) for field in fields)


PADDED = struct.pack("<6d", np.nan, np.nan, 1.25, -0.25, np.nan, np.nan)
SERIES_11 = message((1, "q"), (2, 1), (3, "phk"), (4, PADDED), (5, 2019), (6, 4), (7, -1), (10, 2), (11, 4), (99, 7))
BANK_11 = message((1, message((1, "phk%q"), (2, SERIES_11))), (1, message((1, "p"), (2, message((3, "p"), (13, 1))))))
DATA_12 = message((1, PADDED), (2, message((1, 2020), (2, 4), (4, 1))), (3, 3))
SERIES_12 = message((1, message((1, "label"), (3, 2), (4, 4))), (2, 1), (3, "PHK!q"), (5, DATA_12))


def bank_12(*variables):
    return message(*((1, message((1, key), (2, variable))) for key, variable in variables))


BANK_12 = bank_12(("phk!q", message((1, SERIES_12))))


def members(version, name, content):
    attribute = f'databankVersion="{version}"' if version else ""
    return {"DatabankInfo.xml": f"<DatabankInfo {attribute}/>".encode(), name: content}


def read(path, content):
    with zipfile.ZipFile(path, "w") as archive:
        for name, member in content.items():
            archive.writestr(name, member)
    return adamref.read_bank(path)


@pytest.mark.parametrize(
    ("suffix", "content"),
    [
        (".tsdx", members("", "old.tsd", TSD_21.encode())),
        (".gbk", members("1.0", "databank.tsd", TSD_21.encode())),
        (".gbk", members("1.1", "databank.bin", BANK_11)),
        (".gbk", members("1.1", "databank.data", BANK_11)),
        (".gbk", members("1.2", "databank.data", BANK_12)),
    ],
)
def test_every_version(tmp_path, suffix, content):
    bank = read(tmp_path / f"bank{suffix}", content)
    assert str(bank.index[0]) == "2020Q3"
    np.testing.assert_array_equal(bank.phk, [1.25, -0.25, np.nan])


def test_timeless_and_array_series_and_scalars(tmp_path):
    timeless = message((2, 1), (3, "k!q"), (5, message((1, struct.pack("<d", 7)))), (10, 2))
    child = message((1, message((1, "a"), (1, "b"))), (2, message((1, SERIES_12))))
    parent = message((2, 1), (3, "x!q"), (8, message((1, child))), (10, 3))
    content = bank_12(("k!q", message((1, timeless))), ("x!q", message((1, parent))), ("%s", message((2, b""))))
    bank = read(tmp_path / "b.gbk", members("1.2", "databank.data", content))
    assert [(note.code, note.names) for note in bank.attrs["notes"]] == [("other-frequency", ("%s",))]
    assert (bank.k.tolist(), bank["x___a___b"].iloc[0]) == ([7, 7, 7], 1.25)


def test_the_real_bank_equals_its_decoded_values(data):
    decoded = pd.read_csv(data / "gekko/demo.decoded.csv", dtype={"period": str})
    for letter, frequency in (("a", 1), ("q", 4), ("m", 12)):
        bank, rows = (adamref.read_bank(data / "gekko/demo.gbk", frequency=frequency), decoded[decoded.freq == letter])
        for name in bank:
            assert bank[name].dropna().tolist() == rows[rows.name == name].value.tolist()
            assert bank[name].first_valid_index().year == int(rows[rows.name == name].period.iloc[0][:4])
        assert bank.count().sum() == len(rows) > 0
    with pytest.raises(InputError, match="frequency"):
        adamref.read_bank(data / "gekko/demo.gbk")


@pytest.mark.parametrize("cut", [1, 5, 16, 47, 60])
def test_a_truncated_file_is_refused(cut):
    with pytest.raises(InputError, match="line"):
        list(parse_tsd(TSD.rstrip()[:-cut], "b.tsd"))
    with pytest.raises(InputError, match="damaged"):
        parse_gbk(members("1.2", "databank.data", BANK_12[:-cut]), "b.gbk")


@settings(max_examples=600)
@given(
    st.sampled_from(["tsd", "1.1", "1.2"]),
    st.lists(st.tuples(st.integers(0, 200), st.binary(max_size=3)), min_size=1, max_size=3),
)
def test_fuzzing_yields_only_input_errors(kind, edits):
    content = bytearray({"tsd": TSD.encode(), "1.1": BANK_11, "1.2": BANK_12}[kind])
    for position, replacement in edits:
        content[position % len(content) : position % len(content) + 1] = replacement
    with contextlib.suppress(InputError):
        records = (
            parse_tsd(content.decode("latin-1"), "b")
            if kind == "tsd"
            else parse_gbk(members(kind, "databank.data", bytes(content)), "b")
        )
        assert _by_frequency(list(records), "b", ReadOptions())


def test_an_infinite_value_is_not_missing(tmp_path):
    content = BANK_12.replace(struct.pack("<d", -0.25), struct.pack("<d", np.inf))
    with pytest.raises(InputError, match="PHK is infinite in 2020q4"):
        read(tmp_path / "b.gbk", members("1.2", "databank.data", content))


def test_a_fifth_quarter_does_not_move_to_the_next_year(tmp_path):
    content = BANK_12.replace(message((1, 2020), (2, 4)), message((1, 2020), (2, 5)))
    with pytest.raises(InputError, match="damaged"):
        read(tmp_path / "b.gbk", members("1.2", "databank.data", content))


def test_a_long_list_of_what_is_left_out_gives_its_count(tmp_path):
    scalars = [(f"%s{i}", message((2, b""))) for i in range(30)]
    bank = read(tmp_path / "b.gbk", members("1.2", "databank.data", BANK_12 + bank_12(*scalars)))
    assert "30 in all" in bank.attrs["notes"][0]


@pytest.mark.parametrize(("letter", "frequency"), [("a", 1), ("q", 4), ("m", 12)])
@pytest.mark.parametrize("name", ["rows.csv", "cols.csv", "rows.prn", "cols.prn", "rows.xlsx", "cols.xlsx", "b.tsd"])
def test_each_format_that_gekko_writes_equals_its_databank(data, letter, frequency, name):
    folder = data / "gekko/written"
    table, bank = (adamref.read_bank(folder / f"{letter}_{x}", frequency=frequency) for x in (name, "b.gbk"))
    assert bank.x.isna().any()
    pd.testing.assert_frame_equal(table.loc[bank.index, list(bank)], bank, rtol=1e-8, atol=0)
