"""What a model file says besides its equations, and that results depend on: its frequency and its commands."""

import re

from refimpl.base.periods import FREQUENCY_NAMES
from refimpl.formats.models.frm import ModelFile, parse_frm
from refimpl.graph.model import Model
from refimpl.releases.signatures import Finding, signature


def stated_frequency(model: Model) -> int | None:
    return None if is_undated(model) else model.frequency


def is_undated(model: Model) -> bool:
    """Whether it has dlogy or its kin, read as annual for want of a header and of data."""
    return isinstance(model, ModelFile) and bool(model.undated_text)


def dated(model: Model, frequency: int) -> Model:
    if isinstance(model, ModelFile) and model.undated_text:
        return parse_frm(model.undated_text, model.name, frequency)
    return model


def frequency_changes(old: Model, new: Model) -> list[Finding]:
    before, after = stated_frequency(old), stated_frequency(new)
    if not before or not after or before == after:
        return []
    words = f"the model was {FREQUENCY_NAMES[before]}, and is now {FREQUENCY_NAMES[after]}"
    return [Finding("freq", "frequency", words, signature("frequency", str(before), str(after)))]


def command_changes(old: Model, new: Model) -> list[Finding]:
    """Gekko runs these commands around each simulation. We do not read them, so any edit counts."""
    found = []
    for section in ("RUNBEFORE", "RUNAFTER"):
        before, after = _commands(old, section), _commands(new, section)
        if before != after:
            words = f"the Gekko commands under {section} differ"
            found.append(Finding(section.lower(), "commands", words, signature("commands", before, after)))
    return found


def command_words(model: Model) -> set[str]:
    """Any of them may be the name of a series."""
    return set(re.findall(r"\w+", f"{_commands(model, 'RUNBEFORE')} {_commands(model, 'RUNAFTER')}"))


def _commands(model: Model, section: str) -> str:
    """On one line, without regard to case, the width of blanks, and lines of comment."""
    text = model.commands.get(section, "") if isinstance(model, ModelFile) else ""
    lines = (" ".join(line.split()) for line in text.lower().split("\n"))
    return "\t".join(line for line in lines if line and not line.startswith("//"))
