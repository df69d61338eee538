"""A command file for Gekko 3, which solves a model file on our banks."""

import hashlib
from collections.abc import Mapping, Sequence

from refimpl.base.periods import FREQUENCY_LETTERS, Span

MODEL_FILE = "model.frm"
COMMAND_FILE = "run.gcm"
GEKKO_FILES = (MODEL_FILE, "baseline.csv", "scenario.csv", COMMAND_FILE)
DIGESTS = "// adamref replaces only files with these digests: "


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


def with_digests(commands: str, others: Mapping[str, str]) -> str:
    """The command file ends with a digest of itself and of each other file, by which a later run knows them."""
    digests = " ".join(map(_digest, [commands, *others.values()]))
    return f"{commands}{DIGESTS}{digests}\n"


def unchanged(files: Mapping[str, str]) -> set[str]:
    """Those of a folder's files, given with their texts, whose digests its command file holds."""
    commands, _, digests = files.get(COMMAND_FILE, "").rpartition(DIGESTS)
    texts = {**files, COMMAND_FILE: commands} if digests.count("\n") == 1 and digests.endswith("\n") else files
    return {name for name, text in texts.items() if _digest(text) in digests.split()}


def _digest(text: str) -> str:
    """Of the words, so that line ends and encodings do not count."""
    return hashlib.sha256(" ".join(text.split()).encode()).hexdigest()[:16]
