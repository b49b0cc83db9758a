"""One study lies behind every output."""

import io
import json
import re
from html import unescape
from itertools import takewhile

import openpyxl
import pandas as pd
import plotly.graph_objects as go
import pytest
from streamlit.testing.v1 import AppTest

import cbcore
from cbcore.intake.examples import EXAMPLES, GERMINATION
from cbcore.report.formats import html, terminal, workbook
from cbcore.report.shown.parts import Finding, Note, Text, flattened
from cbcore.report.shown.sheet import Sheet
from tests.pages.test_pages import named, shown, upload
from tests.reference import ROOT
from tests.trials import EVERYDAY, command

LAST_KEYS = {"compare": "comparison", "model_check": "check"}


def squeezed(text):
    return re.sub(r"[\s\\*\u2060]", "", text)


def on_the_page(app):
    frames = [element.value for element in (*app.table, *app.dataframe)]
    return shown(app) + "".join(str(cell) for frame in frames for row in frame.to_numpy() for cell in row)


def every_tab(app, page):
    for label in [tab.label for tab in app.tabs] or [None]:
        app.session_state[LAST_KEYS[page]] = label
        app.session_state["curves table"] = True
        yield on_the_page(app.run())


def every_page(app):
    """All that a visitor can open."""
    results = app.session_state["workspace"].results
    yield on_the_page(app)
    yield from every_tab(app.switch_page("pages/model_check.py").run(), "model_check")
    for topic, result in results.study.results():
        for figure in getattr(result, "figures", [None]):
            app.session_state["workspace"].choose("shown_topic", topic.view)
            app.session_state["workspace"].choose("shown_figure", figure)
            yield from every_tab(app.switch_page("pages/compare.py").run(), "compare")
    yield on_the_page(app.switch_page("pages/data.py").run())


@pytest.mark.parametrize("source", [*EXAMPLES, "fast_and_slow.csv"])
@pytest.mark.slow
def test_the_page_terminal_report_and_workbook_hold_the_same(source):
    app = AppTest.from_file(str(ROOT / "app.py"), default_timeout=120).run()
    if source in EXAMPLES:
        named(app.selectbox, "example").set_value(source).run()
    else:
        upload(app, (EVERYDAY / source).read_text())
    study = app.session_state["workspace"].results.study
    book = openpyxl.load_workbook(io.BytesIO(workbook.to_xlsx(study)))
    _, summary, *tables = (list(takewhile(any, sheet.values)) for sheet in book)
    outputs = {
        "page": "".join(every_page(app)),
        "terminal": terminal.plain_text(study),
        "report": unescape(re.sub(r"<script.*?</script>|<[^>]+>", "", html.report(study).split("</main>")[0])),
        "workbook": "".join(finding for _, finding, *_ in summary),
    }
    outputs = {name: squeezed(text) for name, text in outputs.items()}
    assert all(squeezed(study.answer) in text for text in outputs.values())
    assert json.loads(study.to_json())["answer"] == study.own_answer

    for part, within in flattened(study.sections()):
        # The pages show the reading and EM in ways of their own, and have no paragraph of methods.
        # They show a further response only once it is chosen.
        folds = {"page": any(section.key in ("reading", "em", "methods", "response") for section in within)}
        folds["page"] |= getattr(part, "text", "").startswith("The correlated binomial was fitted to '")
        folds["terminal"] = not terminal.is_shown(part, within)
        if isinstance(part, Sheet):
            header, *rows = tables.pop(0)
            assert [[name for name in header if name is not None], len(rows)] == [list(part.to_frame()), len(part.rows)]
            folds |= {
                "workbook": True,
                "terminal": folds["terminal"] or f"{squeezed(part.title)}:" in outputs["terminal"],
            }
            said = "".join(str(cell) for row in part.rows for cell in row)
        elif isinstance(part, Finding | Text | Note):
            said = part.text
        else:
            continue
        assert [name for name, text in outputs.items() if not folds.get(name) and squeezed(said) not in text] == [], (
            said
        )
    assert tables == []
    assert source in EXAMPLES or "isknownonlytobebeforethefirstcount" in outputs["workbook"]


@pytest.fixture
def trial(tmp_path):
    (path := tmp_path / "trial.csv").write_text(GERMINATION.text)
    return path


def test_a_study_is_what_the_command_gives(trial, capsys):
    study = cbcore.study(trial, group="treatment", block="block", level=0.9)
    flags = "--group", "treatment", "--block", "block", "--level", 0.9
    assert study.to_dict() == json.loads(command(capsys, trial, *flags, "--json", "--workbook", trial.parent / "b")[1])
    groups = pd.read_excel(trial.parent / "b", "Groups", engine="openpyxl", nrows=4)
    pd.testing.assert_frame_equal(groups, study.tables()["Groups"], check_dtype=False)
    assert all(isinstance(figure, go.Figure) and figure.data for figure in study.charts().values())
    assert re.search("Coated.*<table><caption>Groups", study._repr_html_())


@pytest.mark.parametrize(
    ("name", "start"),
    [("a.html", b"<!doc"), ("a.XLSX", b"PK"), ("a.zip", b"PK"), ("a.json", b"{"), ("a.txt", b"trial")],
)
def test_saving_goes_by_the_ending(trial, name, start):
    cbcore.study(trial).save(trial.parent / name)
    assert (trial.parent / name).read_bytes().startswith(start)


def test_saving_spares_the_data_and_names_the_endings(tmp_path):
    (path := tmp_path / "counts.txt").write_text("1 2 3")
    for target, cause in ((path, "overwrite the data"), (tmp_path / "a.odt", r"\.html, \.docx")):
        with pytest.raises(cbcore.DataError, match=cause):
            cbcore.study(path, n=6).save(target)
    assert path.read_text() == "1 2 3"


def test_a_study_computes_only_what_is_shown(trial):
    study = cbcore.study(trial, group="treatment")
    assert "Coated" in study.answer
    assert not {"posterior", "within_design", "fit"} & set(vars(study.analysis))


def test_groups_that_are_not_compared_are_not_compared_over_time_either():
    rows = [
        f"{code},{code}{dish},{day},{day + dish * code},50" for code in (1, 2) for dish in (1, 2, 3) for day in (3, 7)
    ]
    sheet = "\n".join(["zq,dish,day,germinated,sown", *rows]).replace("\n1,", "\nx,").replace("\n2,", "\ny,")
    said = terminal.plain_text(cbcore.study(sheet.encode(), time="day", over_time="total"))
    assert ("were not compared" in said, "Mean time" in said) == (True, False)
