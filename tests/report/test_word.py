"""The Word file: what it holds, how it is built, and what LibreOffice prints of it."""

import io
import os
import re
import shutil
import subprocess

import docx
import pandas as pd
import pytest
from docx.oxml.ns import qn

import cbcore
from cbcore import text
from cbcore.report.formats.word import to_docx
from cbcore.report.shown.parts import Note, flattened
from cbcore.report.shown.sheet import Sheet
from tests.papers import LONG, STUDIES, one_way
from tests.trials import EVERYDAY, HANDOVER


def opened(study):
    return docx.Document(io.BytesIO(to_docx(study)))


def words(document, style=None):
    own = (one for one in document.paragraphs if style in (None, one.style.name))
    return ["".join(part.text for part in one._p.iter(qn("w:t"))) for one in own]


def cells(table):
    return [[cell.text for cell in row.cells] for row in table.rows]


def squeezed(said):
    return re.sub(r"\s", "", said)


@pytest.fixture
def printed(tmp_path):
    if not (shutil.which("soffice") and shutil.which("pdftotext")):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("LibreOffice and pdftotext are not installed")

    def run(study, *names):
        for name in names:
            study.save(tmp_path / name)
        office = ["soffice", f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}", "--headless"]
        documents = [name for name in names if not name.endswith(".pdf")]
        subprocess.run([*office, "--convert-to", "pdf", *documents], cwd=tmp_path, check=True, capture_output=True)
        pages = ((tmp_path / name).with_suffix(".pdf") for name in names)
        return [subprocess.check_output(["pdftotext", "-layout", page, "-"], text=True) for page in pages]

    return run


@pytest.mark.slow
def test_libreoffice_prints_the_pages_figures(printed):
    flags = {"count": "Emerged", "response": "Diseased/Emerged", "measure": "Yield (kg/ha)", "pairs": "tukey"}
    study = cbcore.study(HANDOVER / "emergence_and_yield.csv", **flags)
    word, workbook, figure = map(squeezed, printed(study, "word.docx", "book.xlsx", "figure.pdf"))
    sheets = [part for part, _ in flattened(study.sections()) if isinstance(part, Sheet)]
    shown = [sheet for sheet in sheets if sheet.title == "Results" or sheet.title.endswith("nalysis of variance")]
    assert len(shown) == 4
    for row in (squeezed("".join(map(str, row))) for sheet in shown for row in sheet.rows):
        assert (row in word, row in workbook) == (True, True), row
    assert squeezed(study.answer) in word
    assert all(label in figure for label in ("Fludioxonil", "Yield(kg/ha)", "Emerged(%)"))


@pytest.mark.parametrize("name", STUDIES)
def test_each_kind_of_study(name):
    study = STUDIES[name]()
    document = opened(study)
    said, captions = words(document), words(document, "Caption")
    assert set(study.answer.split("\n")) <= set(said)
    assert all(caution in " ".join(said) for caution in study.cautions)
    assert (len(captions), len(document.inline_shapes)) == (len(document.tables) + 1, 1)
    for caption in captions:
        assert all(part in caption for part in ("(out of ", study.dataset.design.description))
    assert all(re.search(r"9?5%", caption) for caption in captions[:-1])
    methods = " ".join(said[said.index("Methods") : said.index("References")])
    works = words(document, "Bibliography")
    assert f"cbcore {cbcore.__version__}" in methods
    assert set(re.findall(r"(19\d\d)\)", methods)) == set(re.findall(r"\((19\d\d)\)", " ".join(works)))
    heading = {"one sample": "Estimate", "two strains": "ED50, ppm", "dates": "Mean time (days)"}.get(
        name, "Mean square"
    )
    assert heading in [cell for table in document.tables for cell in cells(table)[0]]
    assert name != "two strains" or not re.search("letter|studentized", " ".join(said))


def test_a_table_has_three_rules_a_repeated_heading_and_aligned_decimals():
    table = opened(STUDIES["four responses"]()).tables[0]
    rules = [side.tag.split("}")[1] for side in table._tbl.xpath(".//w:tblBorders/*")]
    under = [len(row._tr.xpath(".//w:tcBorders/w:bottom")) for row in table.rows]
    assert (rules, under[0], sum(under)) == (["top", "bottom"], 5, 5)
    assert [bool(row._tr.xpath(".//w:tblHeader")) for row in table.rows[:2]] == [True, False]
    for column in list(table.columns)[1:]:
        stops = {
            (one.position, one.alignment.name)
            for cell in column.cells[1:]
            for one in cell.paragraphs[0].paragraph_format.tab_stops
        }
        assert [kind for _, kind in stops] == ["DECIMAL"]
    assert sum(column.width.mm for column in table.columns) == pytest.approx(170, abs=0.1)


def test_its_looks_are_all_in_styles():
    body = opened(STUDIES["dates"]()).element.body
    assert {one.tag for one in body.xpath(".//w:rPr/*")} == {qn("w:rStyle")}


def test_no_caution_is_dropped():
    slip = pd.DataFrame({"lot": list("AAAAABBBBB"), "germinated": [68, 70, 7, 66, 69, 55, 57, 54, 58, 56], "n": 80})
    cases = {
        "At the start": cbcore.study(EVERYDAY / "unequal_start.csv", time="DAT", over_time="total"),
        "Check for a slip": cbcore.study(slip),
        "Doubt about the reading": cbcore.study(HANDOVER / "emergence_and_yield.csv", response=["Emerged", "Diseased"]),
        "Left out 1 row (missing count)": cbcore.study(HANDOVER / "crossing_factors.csv"),
        "taken as finished": cbcore.study(HANDOVER / "finished_early.csv", at="each-last", over_time="total"),
    }
    for caution, study in cases.items():
        said = " ".join(words(opened(study)))
        notes = (
            part for part, within in flattened(study.sections()) if isinstance(part, Note) and within[0].key != "model"
        )
        assert caution in said
        assert [note for note in notes if note.text not in said] == []


def test_decimal_commas_change_our_numbers_and_none_of_the_owners():
    document = opened(cbcore.study(one_way(["Untreated", *LONG]), decimal_comma=True))
    everything = " ".join(
        [*words(document), *(cell for table in document.tables for row in cells(table) for cell in row)]
    )
    assert set(re.findall(r"\d+\.\d[\d.]*", everything)) == {"0.8", "1.0", cbcore.__version__}
    assert re.fullmatch(r"\d\d,\d a\*?", cells(document.tables[0])[1][1])
    assert (
        text.with_decimal_commas("F(4, 12) = 1,234.5 for '0.5' and Abbott's 2.5.")
        == "F(4, 12) = 1\u00a0234,5 for '0.5' and Abbott's 2,5."
    )


def test_users_text_stays_text():
    names = ["<w:b/> & co", "bell\x07\ufffe", "=1+1"]
    table = one_way(names).rename(columns={"diseased": "dis\x01eased"})
    document = opened(cbcore.study(table, count="dis\x01eased"))
    assert {row[0].strip() for row in cells(document.tables[0])[1:4]} == {"<w:b/> & co", "bell", "=1+1"}


def test_without_a_figure_it_says_why():
    document = opened(cbcore.study(one_way([f"L{at}" for at in range(61)])))
    assert (len(document.inline_shapes), len(document.tables[0].rows)) == (0, 64)
    assert words(document, "Caption")[-1].startswith("There is no figure, since it has room for 60")
