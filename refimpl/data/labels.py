"""What a download says of a series, and how a user picks series by their labels."""

import re
import unicodedata
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from refimpl.base.errors import InputError
from refimpl.base.text import listed, short

HEADED = re.compile(r"[^\W\d][\w ]*=(.+)")  # such as kommune=101
LONGEST_LABEL = 160  # in a message


class About(NamedTuple):
    labels: tuple[str, ...]  # from the outermost to the innermost
    aliases: tuple[str, ...] = ()  # codes and descriptions, by which it can also be selected
    unit: str = ""
    source: str = ""

    @property
    def name(self) -> str:
        return " | ".join(self.labels)


class Descriptions(dict[str, About]):
    """For a frame's `attrs`, which pandas would otherwise copy whole at every step."""

    def __deepcopy__(self, memo: object) -> "Descriptions":
        return self


def folded(text: str) -> str:
    """StatBank indents a label with dashes."""
    return " ".join(unicodedata.normalize("NFC", text).casefold().split()).removeprefix("- ")


def _unheaded(text: str) -> str:
    match = HEADED.fullmatch(text)
    return match[1] if match else text


def _whole_matches(text: str, name: str, about: About) -> int:
    own = sum(text in (folded(label), folded(_unheaded(label))) for label in about.labels)
    others = (name, about.name, *about.aliases, *map(_unheaded, about.aliases))
    return own or int(text in map(folded, others))


def _holds(text: str, about: About) -> bool:
    return any(text in folded(label) for label in (about.name, *map(_unheaded, about.aliases)))


def matching(series: Mapping[str, About], texts: Sequence[str], whole_only: bool = False) -> list[str]:
    """The series whose labels hold every text. A whole label wins over a part; one given twice must stand twice."""
    kept = set(series)
    for text, times in Counter(map(folded, texts)).items():
        whole = {name: _whole_matches(text, name, about) for name, about in series.items()}
        if whole_only or any(whole.values()):
            kept &= {name for name, count in whole.items() if count >= times}
        else:
            kept &= {name for name, about in series.items() if _holds(text, about)}
    return [name for name in series if name in kept]


def choices(series: Sequence[About]) -> str:
    """The series, by the labels in which they differ."""
    first = series[0].labels
    same = {i for i, label in enumerate(first) if all(about.labels[i : i + 1] == (label,) for about in series)}
    names = (
        " | ".join(label for i, label in enumerate(about.labels) if i not in same) or about.name for about in series
    )
    return listed((f"'{name[:LONGEST_LABEL]}'" for name in names), most=8, separator="; ")


def require_matching(series: Mapping[str, About], texts: Sequence[str], source: str) -> list[str]:
    found = matching(series, texts)
    if found:
        return found
    wanted = " and ".join(f"'{short(text)}'" for text in texts)
    partly = [name for text in texts for name in matching(series, [text])]
    nearest = [series[name] for name, _ in Counter(partly).most_common()] or list(series.values())
    raise InputError(f"{source} has no series whose labels hold {wanted}. There are: {choices(nearest)}.")
