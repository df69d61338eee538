"""A command file for Gekko 3, which solves a model file on our banks."""

from collections.abc import Sequence

from refimpl.base.periods import FREQUENCY_LETTERS, Span

MODEL_FILE = "model.frm"
COMMAND_FILE = "run.gcm"
GEKKO_FILES = (MODEL_FILE, "baseline.csv", "scenario.csv", COMMAND_FILE)


def gcm_text(span: Span, runs: Sequence[str], shown: Sequence[str], remarks: Sequence[str]) -> str:
    """Each of `runs` is read from NAME.csv and saved as gekko_NAME.gbk. A second is compared with the first."""
    letter = next(letter for letter, frequency in FREQUENCY_LETTERS.items() if frequency == span.frequency)
    lines = [f"// {line}" for remark in remarks for line in remark.splitlines()]
    lines += [
        f"// Make this folder Gekko's working folder, and type: run {COMMAND_FILE};",
        f"option freq = {letter};",
        "option interface csv delimiter = comma;",
        "option solve method = newton;",
        f"time {span.labels[0]} {span.labels[-1]};",
        f"model {MODEL_FILE};",
    ]
    for name in runs:
        lines += [f"read <csv cols> {name}.csv;", "sim;", f"write gekko_{name}.gbk;"]
    if len(runs) > 1:
        lines += [f"read <ref> gekko_{runs[0]}.gbk;", f"mulprt {', '.join(shown)};"]
    else:
        lines.append(f"prt {', '.join(shown)};")
    return "".join(f"{line}\n" for line in lines)
