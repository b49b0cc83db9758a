"""Each kind of file that should be read, and read rightly."""

import itertools
import json
import re
from dataclasses import replace

import pytest

from cbcore import DataError, fit
from cbcore.intake.counts.validation import validate
from cbcore.intake.examples import EXAMPLES, TEMPLATE
from cbcore.intake.source import open_source, read_in_stages
from cbcore.report.study import analyse_dataset
from cbcore.spec.spec import Spec
from tests.reference import CASES, FIXTURES, SOYBEAN, UNEQUAL, field_file, load

Y, N = UNEQUAL["y"], UNEQUAL["n"]
ROWS = list(zip(range(1, 13), Y, N, strict=True))
REFUSALS = {
    "n_not_given.txt": "Give n.*largest count is 6",
    "count_above_n.csv": "Line 3: '7'.*n = 6",
    "negative.csv": "Line 3: '-9'.*missing-value code",
    "proportions.csv": "look like proportions.*whole counts",
    "typo.csv": "Line 3: '4o'.*not a number",
    "two_candidate_columns.csv": "Which column holds the counts: 'week1' or 'week2'",
    "header_only.csv": "no data rows",
}


def table(header="plot,count,n", row="{0},{1},{2}"):
    return "\n".join([header] * bool(header) + [row.format(*cells) for cells in ROWS]) + "\n"


def counts(content, **roles):
    data = load(content, Spec(**roles))
    return data.y.tolist(), data.n.tolist()


@pytest.mark.parametrize("case", json.loads((FIXTURES / "intake/cases.json").read_text()), ids=lambda c: c["file"])
def test_stated_cases(case):
    given = {flag[2:]: value for flag, value in zip(case["args"][::2], case["args"][1::2], strict=True)}
    roles = Spec(**given | ({"n": int(given["n"])} if "n" in given else {}))
    content = (FIXTURES / "intake" / case["file"]).read_bytes()
    if "refuse" in case:
        with pytest.raises(DataError, match=REFUSALS[case["file"]]):
            load(content, roles)
        return
    data = load(content, roles)
    result = fit(data.y, data.n, data.weights)
    found = {"units": data.sample.units, "p": result.p, "rho": result.rho, "loglik": result.loglik}
    assert found == pytest.approx(case["fit"], abs=1e-8)


@pytest.mark.parametrize("separator", [",", ";", "\t", " ", "|", ", ", "   "])
@pytest.mark.slow
def test_every_way_of_saving_one_table(separator):
    titles = ["", "Ensaio de germinação, 2023\n\n", "Trial 7\nSite: north farm\n"]
    notes = ["", "\nCounted by two people, 3 May\n", "Note: plots 3, 4 were flooded\n"]
    encodings = itertools.cycle(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
    headers = itertools.cycle(["plot,count,n", "PARCELA,GERMINADAS,TOTAL", "Parzelle,Gekeimt,Gesät", "id,Malades,N"])
    for title, note, end, form in itertools.product(titles, notes, ["\n", "\r\n", "\r"], ["{}", '"{}"', "{}.0"]):
        row = separator.join(form.format(f"{{{i}}}") for i in range(3))
        text = title + table(next(headers).replace(",", separator), row) + note
        assert counts(text.replace("\n", end).encode(next(encodings))) == (Y, N), text


@pytest.mark.parametrize(
    "text",
    [
        table("", "{1},{2}"),
        table("", "{0} {1} {2}"),
        table("", "P{0}\t{1}\t{2}"),
        table("", "Plot {0},{1},{2}"),
        "Seed trial\n" + table("", "{0},{1},{2}"),
        table("y,n", "{1},{2}"),
        table("n,y", "{2},{1}"),
        table(",y,n", "{0},{1},{2}"),
        table("    y   n", "{0:<3} {1:>2}  {2:>2}"),
        table("Plot no  Diseased plants  Total plants", "{0:<9}{1:<17}{2}"),
        table("year,plot,foo,n", "2023,10{0},{1},{2}"),
        table("a,b,c,total", "{0},2023,{1},{2}"),
        table("plot,2023,n"),
        table("Number,Germinated,Seeds"),
        table("plot,No. germinated,Seeds sown,% germinated,Days to germination", "{0},{1},{2},58.3,4"),
        table("parcela,plantas enfermas,plantas evaluadas"),
        table("parcelle,graines germées,graines semées"),
        table("plot,nDiseased,nPlants"),
        table("plot,dead,total"),
        table("plot,result", "{0},{1} of {2}"),
        table("", "{1}/{2}").replace("\n", " "),
        table(",,plot,,count,n,", ",,{0},,{1},{2},\n,,,,,,"),
        table("plot,count,n,remark", '{0},{1},{2},"wet,\nweedy"'),
        table("plot,count,n", '{0},="{1}",\'{2}'),
        table("plot,count,n", "{0},\u00a0{1} ,{2}\t"),
        table("plot,count,n", '{0},"{1},0","{2},00"'),
        table("plot;count;n", "{0};{1},000;{2},000"),
        table("| plot | count | n |\n|---|---|---|", "| {0} | {1} | {2} |"),
        table("plot,count,n\n,(no.),(no.)"),
        "Site,North\nYear,2023\n" + table("plot,count", "P{0},{1}/{2}"),
        table().replace("7,0,9", "plot,count,n\n# second bench\n7,0,9"),
        table() + ",75,129\n",
        table(row="P{0},{1},{2}") + "Total,75,129\nMean,6.25,10.75\n",
        table(row="P{0},{1},{2}").replace("P4,", "Total A,19,34\nP4,"),
        table("treatment,count,n", "Total,{1},{2}"),
        table("count,n", "{1},{2}") + "75,129\n",
        table() + "Average,6,11\nSpread,4,1\nCV%,25,9\nLSD 0.05,3,3\n",
        table(row="P{0},{1},{2}") + "Minimo,0,8\nMassimo,12,12\n",
        table(row="P{0},{1},{2}") + "Mean,6,11\nOdchylenie,4,4\n",
        table(row="P{0},{1},{2}") + "\nSummary\nP1,6,11\nP2,5,11\n",
        table("plot,N,P,K,Lodged,Stand", "{0},120,40,30,{1},{2}"),
        f"y <- c{tuple(Y)}\nn <- c{tuple(N)}  # sown",
        f"y = np.array({Y})\nn = np.array({N}, dtype=int)",
        "\n\n" + table() + "\x1a",
    ],
)
def test_layouts_with_their_own_n(text):
    assert counts(text) == (Y, N)


@pytest.mark.parametrize(
    "text",
    [
        str(SOYBEAN),
        str(tuple(SOYBEAN)),
        ";".join(map(str, SOYBEAN)),
        ",".join(map(str, SOYBEAN)) + ",",
        " ".join(f"{y},0" for y in SOYBEAN),
        "".join(f"{y},0\n" for y in SOYBEAN),
        "Selecionadas\n" + "".join(f"{y},0\n" for y in SOYBEAN),
        "Soybean trial 2023\n\ncount\n" + "".join(f"{y}\n" for y in SOYBEAN) + "\nCounted in May",
        "Soybean trial 2023\n" + "".join(f"{y};;\n" for y in SOYBEAN),
        '"x"\n' + "".join(f'"{i}" {y}\n' for i, y in enumerate(SOYBEAN, 1)),
        "".join(f"{i}\t{y}\n" for i, y in enumerate(SOYBEAN, 1)),
        "".join(f"{y} 6\n" for y in SOYBEAN),
        "plot,plants\n" + "".join(f"{i},{y}\n" for i, y in enumerate(SOYBEAN, 1)),
        "Selected plants per plot\n4 4 6 2 3 3 3 5\n5 6 6 3 3 4 1 1\n5 4 4 2\nSource: the paper",
        " [1] 4 4 6 2 3 3 3 5 5 6 6 3\n[13] 3 4 1 1 5 4 4 2",
        "counts: 4 4 6 2 3 3 3 5 5 6 NA 6 3 3 4 1 1 5 4 4 2",
        "c(" + ",\n".join(f"{y}L" for y in SOYBEAN) + ")",
        f"n = 6\ny = {SOYBEAN}",
    ],
)
def test_layouts_with_one_n(text):
    assert counts(text, n=6) == (SOYBEAN, [6] * 20)


@pytest.mark.parametrize(
    "text",
    [
        'count,n\n"1,200","5,000"\n950,"5,000"',
        "count;n\n1.200;5.000\n950;5.000",
        "count;n\n1 200;5\u202f000\n950;5'000",
        "count\tn\n1,200\t5,000\n950\t5,000",
        "count;n\n1.200,0;5.000,0\n950,0;5.000,0",
        "count\tn\n1.2e3\t5E+03\n950\t5000",
    ],
)
def test_thousands(text):
    assert counts(text) == ([1200, 950], [5000, 5000])


@pytest.mark.parametrize("text", ["1,200 950", "1,200, 950", "1 200; 950", "1,200\n950", "count\n1.200\n950"])
def test_thousands_in_a_list(text):
    if "1 200" not in text:
        assert load(text, Spec(n=5000)).notes[-1].endswith("read as 1200.")
    assert counts(text, n=5000)[0] == [1200, 950]


@pytest.mark.parametrize("header", ["diseased,healthy", "germinadas,no germinadas", "gekeimt,nicht gekeimt"])
def test_successes_and_failures(header):
    assert counts(header + "".join(f"\n{y},{n - y}" for _, y, n in ROWS)) == (Y, N)


@pytest.mark.parametrize("header", ["count,frequency", "Diseased plants,Number of plots", "foo,Häufigkeit", "x,f"])
def test_frequency_tables(header):
    data = load(f"{header}\n0,3\n1,0\n2,9\nTotal,12", Spec(n=2))
    assert (data.y.tolist(), data.weights.tolist()) == ([0, 1, 2], [3, 0, 9])


@pytest.mark.parametrize("name", ["block", "bench"])
@pytest.mark.parametrize("answers", [("0", "1"), ("Não", "SIM"), ("FALSE", "TRUE")])
def test_plot_numbers_that_restart_are_different_units(name, answers):
    rows = [
        f"{'AB'[unit // 6]},{unit % 6 + 1},{plant + 1},{answers[plant < y]}"
        for unit, (_, y, n) in enumerate(ROWS)
        for plant in range(n)
    ]
    assert counts("\n".join([f"{name},plot,rep,diseased", *rows])) == (Y, N)


def test_a_labelled_table_with_grouped_digits_is_not_a_list():
    text = "Plot,Treatment,Germinated,Sown\n1,Côte A,1 207,1 500\n2,Côte A,0,2 000\n3,B,980,1 250"
    for content in (text, text.replace(",Côte A", "").replace(",B", "").replace(",Treatment", "")):
        assert counts(content) == ([1207, 0, 980], [1500, 2000, 1250])


def test_a_short_row_does_not_make_commas_decimal():
    assert counts("count,n\n9,200\n2\n3,150") == ([9, 3], [200, 150])


def test_what_is_written_once():
    data = load("trt,diseased,sown\nA,1,6\n,2,\n,3,\nB,4,\n,5,", Spec(n=6))
    assert (data.n.tolist(), data.labels("trt").tolist()) == ([6] * 5, list("AAABB"))
    assert counts("block,pot,alive\nA,1,yes\n,,no\n,2,no\n,,no\nB,1,yes\n,,yes") == ([1, 0, 2], [2, 2, 2])
    with pytest.raises(DataError, match="Line 3 has nothing"):
        load("trt,count\nA,1\n,2\nA,3\n,4", Spec(n=6)).labels("trt")


def test_the_verdict_warns_of_subsamples():
    text = "block,trt,count\n1,a,1\n1,b,2\n2,a,3\n2,b,1\n"
    for more, warns in (("", False), ("2,b,5", True)):
        assert ("subsamples" in str(analyse_dataset(load(text + more, Spec(n=6)), 0.95).verdict)) == warns


def test_treatments_named_like_summaries_stay():
    text = "tillage,count\nNone,1\nHalf,2\nMax,3\nNone,2\nHalf,2\nMax,5"
    assert counts(text, n=6)[0] == [1, 2, 3, 2, 2, 5]
    assert counts("tillage,count\nNone,1\nHalf,2\nMax,5", n=6)[0] == [1, 2, 5]


@pytest.mark.parametrize("word", ["Sem", "Max", "Dose máxima", "Dose max", "Controle sem adubo", "<b>Sem</b>"])
def test_a_dose_in_words_is_not_a_summary(word):
    text = f"dose,germinadas,total\n{word},1,6\n50,3,6\n100,5,6\n{word},2,6\n50,4,6\n100,6,6\n"
    for foot in ("", "Total,21,36"):
        assert counts(text + foot)[0] == [1, 3, 5, 2, 4, 6]


@pytest.mark.parametrize("words", [["Mean"], ["Média"], ["Min", "Max", "Mean"], ["Mean", "SEM"], ["Mean of max"]])
def test_summaries_under_each_numbered_treatment_are_left_out(words):
    summary = "".join(f"{word},3,6\n" for word in words)
    assert counts(f"dose,count,n\n1,2,6\n1,4,6\n{summary}2,1,6\n2,5,6\n{summary}")[0] == [2, 4, 1, 5]


def test_the_highest_dose_may_come_before_each_subtotal():
    block = "0,1,6\n50,2,6\nMax,5,6\nTotal,8,18\n"
    assert counts("dose,count,n\n" + 2 * block)[0] == [1, 2, 5, 1, 2, 5]


def test_a_filter_takes_every_spelling_of_its_label():
    data = read_in_stages("year,count,n\n1990,1,6\n1990.0,4,6\n1991,3,6", Spec(keep={"year": ("1990",)})).result()
    assert data.y.tolist() == [1, 4]
    assert not data.varies("year")


def test_spellings_of_one_label():
    assert counts("pot,alive\n1,yes\n１,no\n1.0,yes\n2,no\n2,no", unit="pot") == ([2, 0], [3, 2])
    data = load("treatment,count\nCôte A,1\nCo\u0302te\u00a0 A,2\ncôte a,0", Spec(n=6))
    assert data.labels("treatment").tolist() == ["Côte A", "Côte A", "côte a"]
    assert "count as different labels" in data.notes[0]
    assert "only row of unit '1x'" in load("pot,alive\n1x,no" + "\n1,yes\n2,no" * 3).notes[1]


def test_the_user_is_told_which_rows_were_left_out():
    text = "My trial\n" + table() + "13,NA,12\n14,,9\n15,0,0\n16,3,\nTotal,75,129\nCounted in May"
    assert load(text).remarks() == [
        "Left out 1 row (text above the table): line 1.",
        "Left out 1 row (notes under the table): line 20.",
        "Left out 1 row (totals or means): line 19.",
        "Left out 2 rows (missing count): lines 15 and 16.",
        "Left out 1 row (missing n): line 18.",
        "Left out 1 row (n = 0): line 17.",
    ]


@pytest.mark.parametrize("odd_row", ["", "\n", "7,3\n", '7,3,6,"two\nlines"\n'])
@pytest.mark.parametrize("end", ["\n", "\r\n"])
@pytest.mark.slow
def test_a_large_table_keeps_its_line_numbers(odd_row, end):
    half = "".join(f"{i},{i % 7},6,dry\n" for i in range(10_000))
    text = f"Title\nplot,count,n,soil\n{half}{odd_row}8,2,6,BAD\n{half}\nSource: us\n".replace("\n", end)
    assert load(text).y.sum() == 2 * sum(i % 7 for i in range(10_000)) + 2 + 3 * ("two" in odd_row)
    line = text.splitlines().index("8,2,6,BAD") + 1
    with pytest.raises(DataError, match=f"Line {line}: 'x'"):
        load(text.replace("2,6,BAD", "x,6,BAD").encode())


def test_filter_and_corrections():
    read = open_source("year,count,n\n1990,1,6\n1991,4o,6\n1991,3,6").table("")
    roles = Spec("count", "n")
    assert validate(read, roles, {"year": ["1990"]}).y.tolist() == [1]
    assert validate(read.edited({(1, "count"): " 4"}), roles, {"year": ["1991"]}).y.tolist() == [4, 3]
    assert read.cell("count", 1) == "4o"


@pytest.mark.parametrize(
    ("name", "roles"),
    [
        ("crowder.seeds.txt", Spec("germ", "n", groups=("gen", "extract"))),
        ("hughes.grapes.txt", Spec("diseased", "total", groups=("trt",), block="block")),
        ("dogwood_anthracnose.csv", Spec("i", "n", groups=("t",))),
        ("pyrethrum_ray_blight.csv", Spec("i", "n")),
    ],
)
def test_field_files_get_the_right_roles(name, roles):
    assert load(field_file(name).read_bytes()).roles == roles


def test_examples_and_template():
    for example in EXAMPLES.values():
        data = load(example.text, replace(example.roles, n=example.n))
        assert not (data.reading_notes() or data.doubts)
        for case in CASES:
            if re.match(example.title.split()[0], case["name"], re.IGNORECASE):
                assert fit(data.y, data.n, data.weights).loglik == pytest.approx(case["loglik"])
    assert load(TEMPLATE).roles == Spec("count", "n", groups=("treatment",), block="block")


@pytest.mark.parametrize("row", [' "A",3,6', 'A,  "3",6', 'A, "3",6'])
def test_a_space_before_a_quote_reads_alike_at_any_size(row):
    for half in (10, 20_000):
        data = load("trt,count,n\n" + "A,1,6\n" * half + row + "\nB,1,6" * half)
        assert (data.design.group.levels, data.y.sum()) == (("A", "B"), 2 * half + 3)
