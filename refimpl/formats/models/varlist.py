"""Variable lists: a name line, description lines, and a line of hyphens."""

import itertools
import math
import re

MAX_EXPANSION = 10_000  # names from one template


def parse_varlist(text: str) -> dict[str, str]:
    """Each variable's label, with its unit where there is one. The first of two records wins."""
    labels: dict[str, str] = {}
    for record in re.split(r"^---.*\n?", text, flags=re.MULTILINE):
        lines = [line.strip() for line in record.strip().split("\n") if not line.startswith(("//", "()"))]
        if len(lines) < 2:
            continue
        name, _, lists = lines[0].partition(" ")
        unit = lines[2].strip("()") if len(lines) > 2 else ""
        label = f"{lines[1]} ({unit})" if unit else lines[1]
        choices = {key: values.split(",") for key, values in re.findall(r"\b(\w)=([\w,]+)", lists)}
        if math.prod(map(len, choices.values())) > MAX_EXPANSION:
            continue
        for combination in itertools.product(*choices.values()):
            expanded = [name, label]
            for key, value in zip(choices, combination):
                expanded = [part.replace(f"{{{key}}}", value) for part in expanded]
            labels.setdefault(expanded[0].lower(), expanded[1])
    return labels
