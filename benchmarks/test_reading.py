"""Reading constructed downloads, each in a process of its own, so that its peak memory shows."""

import itertools
import json
import subprocess
import sys

import numpy as np
import pytest

READ = """
import sys, time
from tests.support.memory import peak_megabytes
from pathlib import Path
from refimpl.formats.banks.reading import read_bank
from refimpl.formats.options import ReadOptions

start = time.process_time()
bank = read_bank(Path(sys.argv[1]), ReadOptions())
seconds = time.process_time() - start
print(seconds, peak_megabytes(), len(bank.series) * len(bank.span.periods))
"""
KINDS = [f"Kind of dwelling {i}" for i in range(100)]
QUARTERS = [f"{2000 + i // 4}K{i % 4 + 1}" for i in range(100)]


def long(regions, values):
    yield "OMRÅDE;ART;ENHED;TID;INDHOLD\n"
    for (region, kind, quarter), value in zip(itertools.product(regions, KINDS, QUARTERS), values):
        yield f"{region};{kind};Indeks;{quarter};{str(value).replace('.', ',')}\n"


def wide(regions, values):
    yield f"Constructed prices\nUnits: Index\n;;{';'.join(QUARTERS)}\n"
    for (region, kind), row in zip(itertools.product(regions, KINDS), np.reshape(values, (-1, 100))):
        yield f"{region if kind == KINDS[0] else ''};{kind};{';'.join(map(str, row))}\n"


def jsonstat(regions, values):
    labels = {"region": regions, "kind": KINDS, "time": QUARTERS}
    dimensions = {name: {"category": {"index": texts}} for name, texts in labels.items()}
    yield json.dumps({"id": list(labels), "size": [len(regions), 100, 100], "dimension": dimensions, "value": values})


def px(regions, values):
    yield 'CHARSET="ANSI";STUB="region","kind";HEADING="time";'
    for name, texts in {"region": regions, "kind": KINDS, "time": QUARTERS}.items():
        yield f'VALUES("{name}")={json.dumps(texts)[1:-1]};\n'
    yield f"DATA={' '.join(map(str, values))};"


@pytest.mark.parametrize("count", [100_000, 1_000_000])
@pytest.mark.parametrize("form", [long, wide, jsonstat, px])
def test_a_download(record, tmp_path, form, count):
    regions = [f"Municipality {i}" for i in range(count // 10_000)]
    values = np.random.default_rng(1).uniform(0, 10_000, count).round(2).tolist()
    with (tmp_path / "download").open("w", encoding="utf-8") as file:
        file.writelines(form(regions, values))
    results = []
    command = [sys.executable, "-c", READ, tmp_path / "download"]
    record("process", lambda: results.append([*map(float, subprocess.check_output(command).split())]), 3, warm=False)
    seconds, megabytes, read = np.median(results, axis=0)
    assert read == count
    record.figures[f"{form.__name__} {count}"] = seconds
    record.figures[f"{form.__name__} {count} MB"] = megabytes
    print(f"{form.__name__}, {count:,} values: {seconds:.2f} s, {megabytes:.0f} MB")
