"""A study as a Word file. Its looks are all in Word's own styles, so that another template can take over."""

import io
from collections.abc import Iterable
from datetime import UTC, datetime
from typing import Any

from docx import Document
from docx.enum.style import WD_STYLE_TYPE
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Mm, Pt, RGBColor

from cbcore import text
from cbcore.errors import DataError
from cbcore.report import paper
from cbcore.report.formats.word_tables import CELL_STYLE, TEXT_WIDTH, add_table
from cbcore.report.print_figure import print_figure
from cbcore.report.shown.parts import joined
from cbcore.report.shown.sheet import Cell
from cbcore.report.study import Study
from cbcore.version import __version__

_A4 = 210, 297  # mm
_LONGEST_PROPERTY = 255


def to_docx(study: Study) -> bytes:
    writer = _Writer(study)
    document = writer.document
    document.add_heading(text.printable(study.title), 0)
    writer.add([joined(study.credit and f"Source: {study.credit}.")], "Subtitle")
    document.add_heading("Results")
    writer.add(paper.said(study))
    if cautions := paper.cautions(study):
        document.add_heading("Notes and cautions", 2)
        writer.add(cautions, "List Bullet")
    for number, sheet in enumerate(paper.tables(study), 1):
        writer.caption("Table", number, sheet.title).paragraph_format.keep_with_next = True
        add_table(document, sheet, writer.cell)
    writer.figure(study)
    document.add_heading("Methods")
    writer.add(paper.methods(study) or [f"The means were worked out in cbcore {__version__}."])
    if works := paper.cited(study):
        document.add_heading("References")
        for work in works:
            document.add_paragraph(work, "Bibliography")
    file = io.BytesIO()
    document.save(file)
    return file.getvalue()


class _Writer:
    """All of the owner's text enters through here, and loses any character that Word would refuse."""

    def __init__(self, study: Study) -> None:
        self.document, self.has_commas = _blank(study.title), study.spec.decimal_comma
        design = study.dataset.design
        factors = (*design.treatments, *design.sites, design.group)
        self.labels = {*study.dataset.table.columns, *design.dates, *(name for one in factors for name in one.levels)}
        self.labels = {label for label in self.labels if "." in label or "," in label}

    def written(self, sentence: str) -> str:
        sentence = text.printable(sentence)
        return text.with_decimal_commas(sentence, self.labels) if self.has_commas else sentence

    def cell(self, content: Cell) -> str:
        return text.printable(content) if content in self.labels else self.written(str(content))

    def add(self, paragraphs: Iterable[str], style: str | None = None) -> None:
        for paragraph in filter(None, paragraphs):
            self.document.add_paragraph(self.written(paragraph), style)

    def caption(self, kind: str, number: int, words: str) -> Any:
        """Its number is a field, which Word keeps in order as the owner adds their own."""
        paragraph = self.document.add_paragraph(style="Caption")
        paragraph.add_run(f"{kind} ", "Strong")
        field = OxmlElement("w:fldSimple", {qn("w:instr"): f" SEQ {kind} \\* ARABIC "})
        field.append(paragraph.add_run(str(number), "Strong")._r)
        paragraph._p.append(field)
        paragraph.add_run(f". {self.written(words)}")
        return paragraph

    def figure(self, study: Study) -> None:
        try:
            drawn = print_figure(study, widest=TEXT_WIDTH)
        except DataError as reason:
            self.add([str(reason)], "Caption")
            return
        paragraph = self.document.add_paragraph()
        paragraph.paragraph_format.keep_with_next, paragraph.paragraph_format.space_before = True, Pt(18)
        picture = paragraph.add_run().add_picture(io.BytesIO(drawn.to_bytes(".png")), Mm(drawn.width))
        picture._inline.docPr.set("descr", self.written(drawn.caption))
        self.caption("Figure", 1, drawn.caption)
        self.add(drawn.notes)


def _blank(title: str) -> Any:
    """A4, in black."""
    document = Document()
    about, (section,), styles = document.core_properties, document.sections, document.styles
    about.title, about.author, about.comments = text.printable(title)[:_LONGEST_PROPERTY], "", f"cbcore {__version__}"
    about.created = about.modified = datetime.now(UTC)
    section.page_width, section.page_height = map(Mm, _A4)
    margin = Mm((_A4[0] - TEXT_WIDTH) / 2)
    section.left_margin = section.right_margin = section.top_margin = section.bottom_margin = margin
    for name, size in {"Title": 18, "Subtitle": 10, "Heading 1": 13, "Heading 2": 11, "Caption": 9}.items():
        styles[name].font.color.rgb, styles[name].font.size = RGBColor(0, 0, 0), Pt(size)
    styles["Normal"].font.name, caption = "Times New Roman", styles["Caption"]
    caption.font.bold, caption.paragraph_format.space_before, caption.paragraph_format.space_after = (
        False,
        Pt(16),
        Pt(4),
    )
    caption.paragraph_format.keep_together = True
    for name in (CELL_STYLE, "Bibliography"):
        styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH, builtin=name != CELL_STYLE).base_style = styles["Normal"]
    cells, works = styles[CELL_STYLE].paragraph_format, styles["Bibliography"].paragraph_format
    styles[CELL_STYLE].font.size, cells.space_before, cells.space_after, cells.line_spacing = Pt(9), Pt(1.5), Pt(1.5), 1
    works.left_indent, works.first_line_indent, works.space_after = Mm(7), Mm(-7), Pt(4)
    return document
