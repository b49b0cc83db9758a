"""The figure for print: its size, its type, and that nothing in it is clipped or overlaps."""

import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from itertools import combinations
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pandas as pd
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.text import Text
from PIL import Image

import cbcore
from cbcore import text
from cbcore.report.files import FigureNote
from cbcore.report.print_figure import kinds_of, print_figure
from tests.papers import LONG, STUDIES, one_way
from tests.reference import ROOT
from tests.trials import CASES, EVERYDAY_CASES, HANDOVER_CASES, command, path_of


def texts_of(figure):
    figure.set_dpi(300)
    renderer = FigureCanvasAgg(figure).get_renderer()
    figure.draw(renderer)
    shown = [one for one in figure.findobj(Text) if one.get_visible() and one.get_text()]
    return [(one, one.get_window_extent(renderer)) for one in shown]


def assert_legible(figure):
    boxes = texts_of(figure)
    for one, box in boxes:
        assert one.get_fontsize() >= 7
        assert figure.bbox.padded(0.5).count_contains(box.corners()) == 4, one
    for (first, a), (second, b) in combinations(boxes, 2):
        assert not a.padded(-0.5).overlaps(b.padded(-0.5)), (first, second)
    for legend in figure.legends:
        assert not any(legend.get_window_extent().overlaps(axes.bbox) for axes in figure.axes)


@pytest.mark.parametrize("width", [None, 85, 170])
@pytest.mark.parametrize("name", STUDIES)
def test_nothing_is_clipped_or_overlaps(name, width):
    for kind in kinds_of(STUDIES[name]()):
        drawn = print_figure(STUDIES[name](figure_of=kind, figure_width=width, bars=width == 170))
        assert drawn.figure.get_figwidth() * 25.4 == pytest.approx(width or drawn.width)
        assert_legible(drawn.figure)


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES + EVERYDAY_CASES + HANDOVER_CASES, ids=lambda case: case["file"])
def test_every_stated_case_has_a_word_file_and_a_legible_figure(case, capsys, tmp_path):
    if command(capsys, path_of(case), *case["args"], "--save", tmp_path / "a.cbcore", "--word", tmp_path / "a.docx")[0]:
        assert not (tmp_path / "a.cbcore").exists()  # it asks a question, or is refused
        return
    drawn = print_figure(cbcore.study(tmp_path / "a.cbcore"))
    assert_legible(drawn.figure)


@pytest.mark.parametrize(("ending", "colour"), [(".png", False), (".tiff", False), (".png", True)])
def test_size_resolution_and_greyness(ending, colour, tmp_path):
    STUDIES["two strains"](colour=colour, figure_width=120).save(path := tmp_path / f"figure{ending}")
    with Image.open(path) as image:
        assert tuple(map(float, image.info["dpi"])) == pytest.approx((600, 600), abs=0.01)
        assert image.width == pytest.approx(120 / 25.4 * 600, abs=1)
        assert (np.ptp(np.asarray(image.convert("RGB")), axis=2).max() > 0) == colour


def test_black_and_white_series_differ_by_more_than_shade():
    lines = [one for one in STUDIES["dates"](figure_of="progress").figure().axes[0].lines if one.get_zorder() == 3]
    assert len({(one.get_marker(), one.get_markerfacecolor()) for one in lines}) == len(lines) == 6
    assert {one.get_color() for one in lines} == {"black"}
    assert len({bar.get_hatch() for bar in STUDIES["factorial"](bars=True).figure().axes[0].patches}) == 3


def test_it_draws_the_studys_own_numbers_in_the_owners_order():
    study = STUDIES["5 treatments"](first=["Copper"], x_title="Spray", y_title="Incidence (%)")
    (axes,), groups = study.figure().axes, {one["name"]: one for one in study.to_dict()["comparison"]["groups"]}
    names = [label.get_text().replace("\n", " ") for label in axes.get_xticklabels()]
    assert (names[:2], axes.get_xlabel(), axes.get_ylabel()) == (["Copper", "Untreated"], "Spray", "Incidence (%)")
    assert axes.lines[0].get_ydata() == pytest.approx([100 * groups[name]["mean"] for name in names])
    bars = np.array(axes.collections[0].get_segments())[:, :, 1]
    assert bars == pytest.approx(100 * np.array([groups[name]["interval"] for name in names]))
    assert [one.get_text() for one in axes.texts] == [groups[name]["letters"] for name in names]


def test_several_responses_have_a_panel_each():
    assert len(STUDIES["four responses"]().figure().axes) == 4
    assert STUDIES["four responses"](figure_response="Dead").figure().axes[0].get_xlabel() == "Dead (%)"


def test_users_text_stays_text():
    names = ["$a_b$", r"\alpha <b>", "_first", "50% & more"]
    drawn = print_figure(cbcore.study(one_way(names), figure_width=170))
    svg = ElementTree.fromstring(drawn.to_bytes(".svg"))
    assert set(names) <= {one.text for one in svg.iter("{http://www.w3.org/2000/svg}text")}
    assert float(svg.get("width").removesuffix("pt")) == pytest.approx(170 / 25.4 * 72)
    table = one_way(["low", "high"]).merge(pd.DataFrame({"variety": ["_a", "$b$", "$c"]}), how="cross")
    table["diseased"] += np.arange(len(table)) % 5
    (legend,) = cbcore.study(table.rename(columns={"treatment": "$x$"}), group=["variety", "$x$"]).figure().legends
    assert (legend.get_title().get_text(), legend.get_title().get_parse_math()) == ("$x$", False)


def test_a_letter_that_the_font_lacks_gets_a_note(tmp_path, capsys):
    one_way(["小麦", "B"]).to_csv(tmp_path / "a.csv", index=False)
    with pytest.warns(FigureNote, match="lacks '小' and '麦'"):
        cbcore.study(tmp_path / "a.csv").figure()
    code, _, err = command(capsys, tmp_path / "a.csv", "--figure", tmp_path / "a.pdf")
    assert (code, "The figure's font lacks '小'" in err, "Glyph" in err) == (0, True, False)


def test_decimal_commas_leave_names_alone():
    table = one_way(["0.5 L", "1.0 L"]).assign(root=[0.11, 0.32, 0.12, 0.35, 0.1, 0.3, 0.14, 0.31])
    axes = cbcore.study(table, measure="root", figure_response="root", decimal_comma=True).figure().axes[0]
    assert [one.get_text() for one in axes.get_xticklabels()] == ["0.5 L", "1.0 L"]
    assert all(re.fullmatch(r"0,\d+", one.get_text()) for one in axes.get_yticklabels())


def test_past_60_means_it_is_declined_and_the_tables_still_come(tmp_path, capsys):
    one_way([f"L{at}" for at in range(61)]).to_csv(tmp_path / "a.csv", index=False)
    code, _, err = command(capsys, tmp_path / "a.csv", "--figure", tmp_path / "a.png", "--word", tmp_path / "a.docx")
    assert (code, "room for 60 means and these data have 61" in err) == (2, True)
    assert {path.suffix for path in tmp_path.iterdir()} == {".csv", ".docx"}
    assert_legible(cbcore.study(one_way([f"L{at}" for at in range(60)])).figure())


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--figure", "a.jpg"], "A figure is saved as .png"),
        (["--figure-width", "10"], "from 50 to 250 mm wide"),
        (["--figure-width", "nan"], "from 50 to 250 mm wide"),
        (["--figure-of", "doses"], "They allow means or counts"),
        (["--figure-response", "x"], "There is no response 'x'"),
    ],
)
def test_a_bad_choice_names_its_cause(flags, cause, capsys):
    code, _, err = command(capsys, ROOT / "docs/fungicide.csv", *flags)
    assert (code, cause in err) == (2, True)


def test_visitors_share_no_state():
    before = dict(matplotlib.rcParams)

    def drawn(at):
        figure = print_figure(STUDIES["5 treatments"](colour=bool(at % 2)))
        figure.to_bytes(".svg"), figure.to_bytes(".pdf")
        return figure.to_bytes(".png", 100)

    with ThreadPoolExecutor(4) as pool:
        images = list(pool.map(drawn, range(8)))
    assert (len(set(images)), dict(matplotlib.rcParams)) == (2, before)


def test_neither_library_is_loaded_until_it_is_used(tmp_path):
    code = (
        "import sys, cbcore, cbcore.cli, cbcore.ui.page; s = cbcore.study('docs/fungicide.csv'); "
        "names = {'matplotlib', 'docx', 'matplotlib.pyplot'}; print(sorted(names & set(sys.modules))); "
        f"s.save({str(tmp_path / 'a.docx')!r}); print(sorted(names & set(sys.modules)))"
    )
    printed = subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True)
    assert printed.splitlines() == ["[]", "['docx', 'matplotlib']"]


def test_long_names_stay_distinct_on_screen_and_in_sentences():
    ticks = STUDIES["long names"]().charts()["Means"].layout.yaxis.ticktext
    assert len(set(ticks)) == len(ticks)
    assert sorted(tick[-8:] for tick in ticks if tick.startswith("Proth")) == ["0.8 L/ha", "1.0 L/ha"]
    assert len({text.quoted("a" * 70 + name) for name in LONG}) == len(LONG)


@pytest.mark.parametrize("seed", range(20))
def test_shortened_labels_are_as_distinct_as_they_were(seed):
    rng = np.random.default_rng(seed)
    labels = ["".join(rng.choice(["aaaaaaa ", "aaaaaaa ", "b"], rng.integers(1, 9))) for _ in range(8)]
    assert len(set(text.shortened(labels, 20))) == len(set(labels))
