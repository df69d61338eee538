"""The memo as a Word document, of ordinary paragraphs and tables that can be edited."""

import datetime
import io
from typing import Any

import docx
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Cm, Pt, RGBColor

from refimpl.report import charts
from refimpl.report.brief import Brief, Rows, Writer
from refimpl.report.drawing import Chart
from refimpl.report.tables import NOT_IN_XML

A4, MARGIN = (21.0, 29.7), 1.9  # cm
WIDTH = A4[0] - 2 * MARGIN
NARROW, WIDE = 1.4, 4.0  # cm, of one among many columns of figures, and of the only one
NAVY = RGBColor(0x1F, 0x38, 0x64)
STYLES = {"Normal": (10, 0, 4), "Title": (18, 0, 3), "Heading 1": (12, 9, 3), "List Bullet": (9, 0, 1)}  # points
IN_TABLE = 9


def document_bytes(brief: Brief) -> bytes:
    writer, document = Writer(brief), docx.Document()
    _lay_out(document, writer.title, "da-DK" if writer.words.is_danish else "en-GB")
    document.add_paragraph(_clean(writer.title), "Title")
    document.add_paragraph(_clean(writer.source)).runs[0].font.size = Pt(IN_TABLE)
    for heading, parts in writer.sections():
        document.add_heading(heading)
        for part in parts:
            if isinstance(part, Chart):
                document.add_picture(io.BytesIO(charts.rendered(part, ".png", dpi=200)), width=Cm(WIDTH))
            elif isinstance(part, str):
                document.add_paragraph(
                    _clean(part.removeprefix("- ")), "List Bullet" if part.startswith("- ") else None
                )
            else:
                _add_table(document, part)
    buffer = io.BytesIO()
    document.save(buffer)
    return buffer.getvalue()


def _clean(text: str) -> str:
    return NOT_IN_XML.sub("", text)


def _lay_out(document: Any, title: str, language: str) -> None:
    page, facts = document.sections[0], document.core_properties
    page.page_width, page.page_height = map(Cm, A4)
    page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Cm(MARGIN)
    facts.title, facts.author, facts.comments, facts.language = _clean(title)[:250], "adamref", "", language
    facts.created = facts.modified = datetime.datetime.now(datetime.UTC)
    for name, (size, before, after) in STYLES.items():
        style = document.styles[name]
        style.font.name, style.font.size = "Calibri", Pt(size)
        style.paragraph_format.space_before, style.paragraph_format.space_after = Pt(before), Pt(after)
        style.paragraph_format.line_spacing = 1
        style.element.get_or_add_rPr().append(OxmlElement("w:lang", {qn("w:val"): language}))
    for name in ("Title", "Heading 1"):
        document.styles[name].font.color.rgb = NAVY


def _add_table(document: Any, rows: Rows) -> None:
    count = len(rows[0]) - 1
    figure = WIDE if count == 1 else max(NARROW, min(2.7, 0.26 * max(map(len, rows[0][1:]))))
    widths = [WIDTH - count * figure, *[figure] * count]
    table = document.add_table(len(rows), count + 1, "Light Shading Accent 1")
    table.autofit = False
    for column, width in zip(table.columns, widths):
        column.width = Cm(width)
    for i, (row, texts) in enumerate(zip(table.rows, rows)):
        for j, (cell, text) in enumerate(zip(row.cells, texts)):
            cell.width, paragraph = Cm(widths[j]), cell.paragraphs[0]
            font = paragraph.add_run(_clean(text)).font
            font.size, font.bold, font.color.rgb = Pt(IN_TABLE), not i, RGBColor(0, 0, 0)
            paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT if j else WD_ALIGN_PARAGRAPH.LEFT
            paragraph.paragraph_format.space_after = Pt(0)
            paragraph.paragraph_format.keep_with_next = i < len(rows) - 1
