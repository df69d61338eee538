"""A few labelled facts, as text and as a table in a notebook."""

import html
import textwrap
from collections.abc import Mapping
from typing import Any, Self

WIDTH = 110


class Overview(str):
    """A text that a prompt shows as it prints."""

    facts: dict[str, str]

    def __new__(cls, facts: Mapping[str, str]) -> Self:
        indent = max(map(len, facts)) + 2
        lines = [
            textwrap.fill(label.ljust(indent) + text, WIDTH, subsequent_indent=" " * indent, break_on_hyphens=False)
            for label, text in facts.items()
        ]
        overview = super().__new__(cls, "\n".join(lines))
        overview.facts = dict(facts)
        return overview

    def __getnewargs__(self) -> tuple[Any, ...]:
        return (self.facts,)

    def __repr__(self) -> str:
        return str(self)

    def _repr_html_(self) -> str:
        rows = [
            f"<tr><th>{html.escape(label)}</th><td>{html.escape(text)}</td></tr>" for label, text in self.facts.items()
        ]
        return f"<table>{''.join(rows)}</table>"
