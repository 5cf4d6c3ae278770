"""A Word document in the project's look. Every text goes in as plain text."""

import datetime as dt
import io
import re
from collections.abc import Sequence
from typing import Any

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_TAB_ALIGNMENT
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Cm, Emu, Inches, Pt, RGBColor

from octocalc.messages import _, translate
from octocalc.sheets import style

_LOCALES = {"en": "en-GB", "fr": "fr-FR"}
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]+")
_FRENCH_SPACE = re.compile(r" (?=[:;%?!»])|(?<=«) ")
_LEFT_OVER = ("stylesWithEffects", "thumbnail")  # of the blank that python-docx starts from
_LONGEST = 700  # characters of one text, so that the note keeps to its pages
_FULL, _SMALLEST = 3000, 0.82  # characters beyond which the type shrinks, and to what share at the least
_STYLES = {  # size, colour, bold, and the points before and after
    "Normal": (11, "#1A1A1A", False, 0, 5),
    "Title": (22, style.NAVY, True, 0, 2),
    "Subtitle": (10.5, style.GREY, False, 0, 8),
    "Heading 1": (13, style.NAVY, True, 12, 4),
    "Caption": (9, style.GREY, False, 0, 6),
    "Footer": (8, style.GREY, False, 0, 0),
    "Rule": (16, style.NAVY, True, 0, 4),
    "Banner": (11, "#6B4E00", True, 0, 6),
    "Cell": (10, "#1A1A1A", False, 1, 1),
}


def _element(tag: str, **attributes: str) -> Any:
    return OxmlElement(f"w:{tag}", {qn(f"w:{name}"): value for name, value in attributes.items()})


def _shade(cell: Any, colour: str) -> None:
    cell._tc.get_or_add_tcPr().append(_element("shd", val="clear", color="auto", fill=colour[1:]))


class Page:
    def __init__(self, lang: str, title: str, author: str) -> None:
        self.lang, self.document = lang, docx.Document()
        for links in (self.document.part.rels, self.document.part.package.rels):
            for link in [link for link in links.values() if link.reltype.endswith(_LEFT_OVER)]:
                del links[link.rId]
        section = self.document.sections[0]
        section.page_width, section.page_height = Cm(21), Cm(29.7)
        section.left_margin = section.right_margin = section.bottom_margin = Cm(1.8)
        section.top_margin, section.footer_distance = Cm(1.6), Cm(0.9)
        self.width = Cm(21 - 2 * 1.8)
        about = self.document.core_properties
        about.title, about.author, about.comments = self.plain(title, 250), self.plain(author, 250), ""
        about.language, about.last_modified_by = _LOCALES[lang], "octocalc"
        about.created = about.modified = dt.datetime.now(dt.UTC)
        for setting in self.document.settings.element.iter(qn("w:compatSetting")):
            if (
                setting.get(qn("w:name")) == "compatibilityMode"
            ):  # as of Word 2013, where tables keep to the margins
                setting.set(qn("w:val"), "15")
        for name, look in _STYLES.items():
            self._style(name, *look)

    def _style(self, name: str, size: float, colour: str, bold: bool, before: int, after: int) -> None:
        styles: Any = self.document.styles
        own = styles[name] if name in styles else styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
        if own.element.rPr is not None:  # the fonts of a theme would win over ours
            own.element.remove(own.element.rPr)
        own.font.name, own.font.size, own.font.bold = "Calibri", Pt(size), bold
        own.font.color.rgb = RGBColor.from_string(colour[1:])
        own.element.rPr.append(_element("lang", val=_LOCALES[self.lang]))
        spacing = own.paragraph_format
        spacing.space_before, spacing.space_after, spacing.line_spacing = Pt(before), Pt(after), 1.0

    def plain(self, text: str, most: int = _LONGEST) -> str:
        """On one line, with no character that XML refuses, and cut where it runs too long."""
        said = _UNPRINTABLE.sub(" ", translate(text, self.lang))
        return said if len(said) <= most else said[: most - 1].rstrip() + "…"

    def say(
        self, text: str, look: str = "Normal", lead: str = "", within: Any = None, most: int = _LONGEST
    ) -> Any:
        """A paragraph, after a few words in bold."""
        paragraph = (within or self.document).add_paragraph(style=look)
        if lead:
            paragraph.add_run(self._spaced(_("{cell}: {problem}", cell=lead, problem=""))).bold = True
        as_given = look in ("Title", "Subtitle", "Rule")
        paragraph.add_run(self.plain(text, most) if as_given else self._spaced(text, most))
        return paragraph

    def _spaced(self, text: str, most: int = _LONGEST) -> str:
        """No line may break at the space that French puts before a colon or a percent sign."""
        return _FRENCH_SPACE.sub("\xa0", self.plain(text, most))

    def box(self, colour: str) -> Any:
        """A shaded cell across the page, to `say` things within."""
        cell = self.document.add_table(1, 1).cell(0, 0)
        _shade(cell, colour)
        margins = _element("tcMar")
        for side, twips in (("top", 120), ("left", 160), ("bottom", 60), ("right", 160)):
            margins.append(_element(side, w=str(twips), type="dxa"))
        cell._tc.get_or_add_tcPr().append(margins)
        cell._tc.remove(cell.paragraphs[0]._p)
        return cell

    def table(self, rows: Sequence[Sequence[str]]) -> None:
        """A header, and rows whose last is their total. The first column holds names, and the others numbers."""
        table = self.document.add_table(len(rows), len(rows[0]))
        table.autofit, others = False, len(rows[0]) - 1
        for c, column in enumerate(table.columns):
            for owner in (column, *column.cells):
                owner.width = Emu(int(self.width * (0.76 / others if c else 0.24)))
        for r, row in enumerate(rows):
            for c, (cell, text) in enumerate(zip(table.rows[r].cells, row, strict=True)):
                cell._tc.remove(cell.paragraphs[0]._p)
                said = (
                    self.plain(text) if r else self.plain(text).replace(" (", "\n(")
                )  # a unit has its own line
                paragraph = cell.add_paragraph(said, "Cell")
                paragraph.runs[0].bold = r in (0, len(rows) - 1)
                paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT if c else None
                paragraph.paragraph_format.keep_with_next = True
                if r == 0:
                    _shade(cell, style.PALE)

    def figure(self, picture: bytes, inches: float, caption: str) -> None:
        paragraph = self.document.add_paragraph()
        paragraph.paragraph_format.keep_with_next, paragraph.paragraph_format.space_before = True, Pt(4)
        paragraph.paragraph_format.space_after = Pt(0)
        shape = paragraph.add_run().add_picture(io.BytesIO(picture), Inches(inches))
        shape._inline.attrib.update(dict.fromkeys(("distT", "distB", "distL", "distR"), "0"))
        shape._inline.docPr.set("descr", self.plain(caption))
        self.say(caption, "Caption")

    def footer(self, text: str) -> None:
        """The text, and the page's number."""
        paragraph = self.document.sections[0].footer.paragraphs[0]
        stops = self.document.styles["Footer"].paragraph_format.tab_stops
        stops.clear_all()
        stops.add_tab_stop(self.width, WD_TAB_ALIGNMENT.RIGHT)
        paragraph.add_run(self.plain(text) + "\t")
        number = _element("fldSimple", instr="PAGE")
        number.append(paragraph.add_run("1")._r)
        paragraph._p.append(number)

    def saved(self) -> bytes:
        length = sum(map(len, self.document.element.body.xpath(".//w:t/text()")))
        scale, stream = min(1, max(_SMALLEST, (_FULL / length) ** 0.5)), io.BytesIO()
        for name, (size, *_rest) in _STYLES.items():
            self.document.styles[name].font.size = Pt(max(8, round(2 * size * scale) / 2))
        self.document.save(stream)
        return stream.getvalue()
