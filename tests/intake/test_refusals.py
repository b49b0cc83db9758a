"""Input that must be refused with its cause, and never misread."""

import numpy as np
import pytest

from cbcore import DataError, fit
from cbcore.intake.question import Question
from cbcore.limits import MAX_BYTES, MAX_ROWS
from cbcore.spec.spec import Spec
from tests.reference import FIXTURES, load


@pytest.mark.parametrize(
    ("content", "n", "message"),
    [
        ("", None, "empty"),
        (",,\n,,", None, "no data rows"),
        ("count,n\nNA,6\nNA,6", None, "no data rows"),
        ("4o\n3\n5", 6, "Line 1: '4o'"),
        ("4\n3\nfive", 6, "Line 3: 'five'"),
        ("4\n3\n\n5x", 6, "Line 4: '5x'"),
        ("count\n4\nn\n3", 6, "Line 3: 'n'"),
        ("count\n4\n4²", 60, "Line 3: '4²'"),
        ("4 3 2.5 1", 6, r"Line 1 \(value 3\): '2.5'"),
        ("4 3 2 x 1 0", 6, r"value 4\): 'x'"),
        ("0,5; 0,25", 30, "proportions"),
        ("c(1:6)", 6, "'1:6'"),
        ("y = [1, 2]\nn = [3, 4, 5]", None, "lengths differ"),
        ("plot,count\nP1,abc\nP2,4\nP3,5", 6, "Line 2: 'abc'"),
        ("plot,count\nP1,4\nP2,5\nP3,4o", 6, "Line 4: '4o'"),
        ("plot,count\nP1,4\nP2,5\nP3,four", 6, "Line 4: 'four'"),
        ("T\r\n\r\ncount,n\r\n\r\n1,6\r\n9,6", None, "Line 6: '9'.*above n = 6"),
        ("count,n\n1,6\n2,0", None, "above n = 0"),
        ("count,n\n1,6\n2,6.5", None, "Line 3: '6.5' in column 'n'"),
        ("count,n\n1,6\n2,1000001", None, "limit of 1,000,000"),
        ("count,n\n1,6\n1e999,6", None, "too large"),
        ("count,n\n1,6\n2,8", 6, "Line 3.*disagrees with the n = 6"),
        ("count,n\n50%,6\n20%,6", None, "percentage"),
        ("count\n4/6\n5\n3/6", None, "Line 3: '5' has no whole n"),
        ("count\n0/6\n04-Jun\n0/6", None, "looks like a date"),
        ("plot,count,n\n1,3,6\n2,1,200,5000\n3,4,6", None, "Line 3 has more cells"),
        ("plot count n block\n1 3 6 7\n2 6 7\n3 4 6 7", None, "Line 3.*fewer cells"),
        ('count,n,note\n1,6,"\n2,6,ok\n3,6,"\n4,6,ok', None, "Line 2.*quotation mark"),
        ("pot,alive\n1,yes\n1,no\n,yes\n1,no", None, "Line 4 has nothing in column 'pot'"),
        ("pot,alive\n1,yes\n1,no\nNA,yes\n1,no", None, "Line 4 has 'NA' in column 'pot'"),
        ("count,n\n3,20\nnone,20\n5,20", None, "Line 3: 'none'"),
        ("pot,diseased\n1,1\n1,\n2,1\n2,", None, "Line 3.*Write 0"),
        ("plot,dead,total\n1,3,6\n2,4,6\n3,1,6\nplot,alive,total\n4,1,6", None, "Line 5: 'alive'"),
        ("4 4 6", 0, "at least 1"),
        (b"%PDF-1.7 1 2 3", 6, "PDF"),
        (b"\x89PNG\r\n", 6, "picture"),
        (b"1,2\x00\x01\x02,3,4,5,6", 6, "not text"),
        (b"<!DOCTYPE html><p>1", 6, "web page"),
        (b"PK\x03\x04 and no more", 6, "not a readable workbook"),
    ],
)
def test_errors_name_the_cause(content, n, message):
    with pytest.raises(DataError, match=message):
        load(content, Spec(n=n))


@pytest.mark.parametrize(
    ("text", "n", "setting"),
    [
        ("plot,year\n1,2020\n2,2020\n3,2021", 5000, "count"),
        ("plot\n1\n2\n3", 6, "count"),
        ("a,b,n\n1,2020,5000\n2,2020,5000\n3,2021,5000", None, "count"),
        ("count,count,n\n1,2,6\n3,3,6\n0,5,6", None, "count"),
        ("plot,2022,2023\nA,1,2\nB,3,3\nC,0,5", 6, "count"),
        (",0,1\n0,1,2\n1,3,3\n2,0,5", 6, "count"),
        ("2022,2023\n1,2\n3,3\n0,5", 6, "count"),
        ("plot,germination %\n1,50\n2,25", 100, "count"),
        ("x,y,i,n\n1,1,3,6\n1,2,0,6\n2,1,4,6", None, "count"),
        ("3 1 \n4 6\n5 2", 6, "count"),
        ("0 3\n1 5\n2 6\n3 2", 6, "count"),
        ("0 1 2 3 4 5 6\n0 0 1 6 4 4 5", 6, "count"),
        ("1 1 2 3 6\n2 1 0 4 6\n3 2 1 5 6", 6, "count"),
        ("y,n\n0,5\n1,8\n2,6\n3,4", None, "frequency"),
        ("count,weight\n0,5\n1,8\n2,6\n3,4", 6, "frequency"),
        ("N,germinated,total\n60,3,6\n120,1,6", None, "trials"),
        ("diseased,healthy,dead\n1,2,3\n3,1,4", None, "failures"),
        ("plot,frequency,diseased,plants\n1,7,3,6\n2,14,1,6", None, "frequency"),
        ("irrigation frequency,diseased,plants\n2,3,6\n3,1,6\n2,3,6", None, "frequency"),
        ("diseased,hills,total tubers\n3,25,310\n9,24,280", None, "trials"),
        ("rep,control,treated\n1,3,5\n2,1,6", 6, "count"),
        ("rep,seeds,day 3,day 7\n1,25,3,9\n2,25,1,8", 25, "count"),
        ("salinity,day 7\n10,9\n5,8", 25, "count"),
        ("rep,plant,diseased\n1,1,1\n1,2,0\n2,1,1\n2,2,1", 25, "unit"),
        ("plot,incidence\n1,30\n2,14", 50, "count"),
        ("germinated d7,final\n3,5\n1,6", 6, "count"),
        ("plot,pot,alive\n1,1,yes\n1,1,no\n1,2,no\n1,2,no", None, "unit"),
        ("count\tn\n7.000\t12.000\n3.000\t12.000", None, "decimal"),
        ("count\n4\n6", None, "n"),
    ],
)
def test_two_plausible_readings_are_a_question(text, n, setting):
    with pytest.raises(Question) as asked:
        load(text, Spec(n=n))
    assert asked.value.setting == setting


@pytest.mark.parametrize(
    ("text", "offered"),
    [
        ("germinated,hard,dead\n18,3,4\n15,1,9", (25,)),
        ("germinated (out of 25)\n18\n15", (25,)),
        ("germinated,semi\n18,25\n15,25", (25,)),
        ("germinated,sown\n18,25\n15,\n12,", (25,)),
        ("rep,plant,diseased\n1,1,1\n1,2,0\n1,3,0\n2,1,1\n2,2,1\n2,3,0", ("rep",)),
    ],
)
def test_the_likely_answer_is_offered(text, offered):
    with pytest.raises(Question) as asked:
        load(text)
    assert asked.value.choices == offered


def test_answers_settle_the_questions():
    assert load("count\tn\n7.000\t12.000", Spec(decimal=",")).n.tolist() == [12000]
    assert load("y,n\n0,5\n1,8\n2,6", Spec(frequency="n", n=2)).sample.units == 19
    assert load("y,n\n0,5\n1,8\n2,6", Spec(count="Y")).n.tolist() == [5, 8, 6]
    assert load("plot,frequency,count\n1,7,3\n2,14,1", Spec(n=6, ignored=("2",))).sample.units == 2
    assert load("1 2\n3 1", Spec(n=6), shape="list").y.tolist() == [1, 2, 3, 1]
    assert load("7,14\n1,2\n3,1", Spec(count="14", n=6), shape="header").y.tolist() == [2, 1]
    with pytest.raises(DataError, match="both count and trials"):
        load("y,n\n0,5", Spec(count="y", trials="y"))
    with pytest.raises(DataError, match=r"no column 'z'. The columns are 'y' and 'n'"):
        load("y,n\n0,5", Spec(count="z"))


@pytest.mark.parametrize(
    ("piece", "times", "message"),
    [
        (b"1", MAX_BYTES + 1, "50 MB"),
        (b"1\n", MAX_ROWS + 1, "2,000,000"),
        (b"1,6\n", 3 * MAX_ROWS, "2,000,000"),
        (b"1 ", 2 * MAX_ROWS, "2,000,000"),
        (b"a," * 2000 + b"1\n", 3, "columns"),
    ],
    ids=range(5),
)
def test_limits(piece, times, message):
    with pytest.raises(DataError, match=message):
        load(piece * times, Spec(n=6))


@pytest.mark.slow
def test_any_bytes_give_a_sample_or_a_data_error():
    rng = np.random.default_rng(3)
    files = [path.read_bytes() for path in sorted((FIXTURES / "intake").iterdir()) if path.suffix in (".csv", ".txt")]
    pieces = [
        *'",;\t\n\r /.-%#[]()=|019n',
        "Total",
        "NA",
        "yes",
        "1e400",
        "1.000",
        "sep=",
        "9" * 30,
        "٣",
        "²",
        "\n\n",
    ]
    outcomes = []
    for trial in range(1500):
        content = bytearray(files[trial % len(files)] if trial % 5 else rng.bytes(rng.integers(0, 40) * (trial % 2)))
        for _ in range(rng.integers(1, 12)):
            at = rng.integers(0, len(content) + 1)
            content[at : at + rng.choice([0, 0, 1, 30])] = rng.choice(pieces).encode()
        try:
            data = load(bytes(content), Spec(n=[None, 12][rng.integers(2)]))
        except DataError as error:
            assert len(str(error).splitlines()) == 1
            outcomes.append(False)
        else:
            assert 0 <= fit(data.y, data.n, data.weights).p <= 1
            assert all(data.remarks())
            outcomes.append(True)
    assert 0.05 < np.mean(outcomes) < 0.95
