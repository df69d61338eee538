"""Tables and summaries of plain values, as text and as HTML."""

import html
import math
import re
import shutil
import textwrap
from collections.abc import Sequence
from typing import Any, Self

Rows = Sequence[Sequence[Any]]  # the first is the header
WIDTH = 110
NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f]")


def cell(value: Any) -> str:
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    if isinstance(value, float):
        return f"{value:.0f}" if 1e6 <= abs(value) < 1e12 else f"{value:.6g}"
    return str(value)


def table(rows: Rows, wrap: bool = False) -> str:
    """Numbers are set to the right. With `wrap`, a wide table continues below and repeats its first column."""
    first, *others = (_aligned(values) for values in zip(*rows))
    room = shutil.get_terminal_size((WIDTH, 0)).columns if wrap else math.inf
    blocks = [[first]]
    for column in others:
        width = sum(len(cells[0]) + 2 for cells in (*blocks[-1], column))
        if len(blocks[-1]) > 1 and width > room:
            blocks.append([first])
        blocks[-1].append(column)
    return "\n\n".join("\n".join("  ".join(line).rstrip() for line in zip(*block)) for block in blocks)


def _aligned(values: Sequence[Any]) -> list[str]:
    texts = [cell(value) for value in values]
    align = str.rjust if any(isinstance(value, int | float) for value in values) else str.ljust
    width = max(map(len, texts))
    return [align(text, width) for text in texts]


def html_table(rows: Rows) -> str:
    def line(tag: str, row: Sequence[Any]) -> str:
        cells = "".join(f"<{tag}>{html.escape(cell(value))}</{tag}>" for value in row)
        return f"<tr>{cells}</tr>"

    body = "".join(line("td", row) for row in rows[1:])
    return f"<table><thead>{line('th', rows[0])}</thead><tbody>{body}</tbody></table>"


def wrapped(paragraph: str) -> str:
    """Each line of the paragraph, folded to the width of a screen."""
    lines = paragraph.split("\n")
    return "\n".join(_folded(line) for line in lines)


def _folded(line: str) -> str:
    indent = "  " if line.startswith("- ") else ""
    return textwrap.fill(line, WIDTH, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False)


def excerpt(rows: Rows, most: int = 12) -> Rows:
    """The header, with the first and last rows if there are many, and a row that says what is left out."""
    header, *body = rows
    if len(body) <= most + 1:
        return rows
    gap = [f"({len(body) - most} more)", *[None] * (len(header) - 1)]
    return [header, *body[: most - 3], gap, *body[-3:]]


class Summary(str):
    """A text of paragraphs and tables. A prompt shows it as it prints, and a notebook shows real tables."""

    parts: tuple[str | Rows, ...]

    def __new__(cls, *parts: str | Rows) -> Self:
        present = tuple(part for part in parts if len(part))
        texts = (wrapped(part) if isinstance(part, str) else table(part) for part in present)
        summary = super().__new__(cls, "\n\n".join(texts))
        summary.parts = present
        return summary

    def __getnewargs__(self) -> tuple[Any, ...]:
        return self.parts

    def __repr__(self) -> str:
        return str(self)

    def _repr_html_(self) -> str:
        def as_html(part: str | Rows) -> str:
            if isinstance(part, str):
                return f"<p>{html.escape(part)}</p>".replace("\n", "<br>")
            return html_table(part)

        return "".join(map(as_html, self.parts))
