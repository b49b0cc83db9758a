"""A row that holds a valid count and n is data, whatever its label and wherever it stands."""

import numpy as np
import pytest

from cbcore import read

NUMBERS = ["0", "5", "10", "50", "250", "1000"]
WORDS = [
    *("A", "Neem", "Control", "Untreated control", "Commercial gel", "Farmer's own practice", "N:P 2:1", "pH = 7"),
    *("Source B", "Notes mix", "Observer's pick", "#4", "*standard", "Total kill spray", "Max label rate", "cv Bintje"),
    *("Sem adubo", "SE formulation", "Fine bark", "Overall spray", "Block 4 mix", "Dose of last year", "Plant oil"),
]
LAYOUTS = [
    ("treatment", "rep", "rooted", "total"),
    ("dose", "rep", "dead", "total"),
    ("block", "treatment", "germinated", "sown"),
    ("treatment", "dead", "n"),
    ("plot", "product", "diseased", "n"),
    ("treatment", "rep", "dead"),
    ("treatment", "dead"),
]


def table(columns, labels, counts, separator, between):
    groups = []
    for label, own in zip(labels, counts, strict=True):
        rows = []
        for rep, count in enumerate(own, 1):
            cells = dict.fromkeys(("treatment", "dose", "product"), label) | dict.fromkeys(("total", "sown", "n"), 40)
            cells |= {"rep": rep, "block": rep, "plot": 10 * len(groups) + rep}
            rows.append(separator.join(str(cells.get(column, count)) for column in columns))
        groups.append("\n".join(rows))
    return f"{separator.join(columns)}\n{between.join(groups)}\n"


@pytest.mark.parametrize("columns", LAYOUTS, ids=" ".join)
def test_renaming_or_reordering_the_groups_never_changes_the_totals(columns):
    rng = np.random.default_rng(len("".join(columns)))
    for _ in range(60):
        groups, reps = rng.integers(3, 7), rng.integers(2 if columns[-1] == "dead" else 1, 5)
        counts, worded = rng.integers(0, 41, (groups, reps)), rng.choice([1, 1, 2, groups])
        labels = [*rng.choice(NUMBERS, groups - worded, replace=False), *rng.choice(WORDS, worded, replace=False)]
        labels = labels if rng.random() < 0.5 else rng.permutation(labels)
        text = table(columns, labels, counts, rng.choice([",", ";", "\t"]), rng.choice(["\n", "\n", "\n\n"]))
        flags = {} if columns[-1] != "dead" else {"n": 40}
        sample = read(text.encode(), count=columns[-1 if flags else -2], **flags).sample
        assert (sample.successes, sample.trials) == (counts.sum(), 40 * counts.size), text


@pytest.mark.parametrize(
    "foot",
    [
        "Counted in May",
        "Note: tray 3 was dropped,,,",
        "\nSeeds per tray,20,,",
        "Source: the 2023 book,,,",
        "Scored by two people,2,,",
        "Total of all doses,,36,80",
        "Total all doses,all,36,80",
        "Mean of the doses,,9,20",
        "Mean per dose,1.5,9,20",
        "Overall mean,1.5,9,20",
    ],
)
def test_notes_totals_and_means_still_go(foot):
    data = read(f"dose,rep,dead,total\n4,1,7,20\n4,2,5,20\n8,1,13,20\n8,2,11,20\n{foot}".encode())
    assert (data.y.tolist(), len(data.left_out)) == ([7, 5, 13, 11], 1)


@pytest.mark.parametrize(
    ("text", "counts"),
    [
        ("plot,count\n1,4\n2,5\n3,7\nSeeds per tray,20", [4, 5, 7]),
        ("variety,count\nA,4\nB,5\nC,7\n\nSeeds per tray,20", [4, 5, 7]),
        ("dose,dead\n1,4\n2,5\n4,7\nCommercial gel,20", [4, 5, 7, 20]),
        ("dose,dead\n1,4\n2,5\n4,7\n\nUntreated control,1", [4, 5, 7, 1]),
        ("plot,dead\n1,4\n2,6\nBlock mean,5\n3,7\n4,10\nBlock mean,8\n5,1\n6,1\nBlock mean,1", [4, 6, 7, 10, 1, 1]),
        ("dose,dead\n1,4\n1,6\n2,7\n2,9\nMedia A,3\nMedia A,1", [4, 6, 7, 9, 3, 1]),
    ],
)
def test_a_row_with_one_value_goes_by_its_place_and_its_replicates(text, counts):
    assert read(text.encode(), n=20).y.tolist() == counts


def test_a_last_group_with_a_missing_count_is_kept_and_a_mistyped_one_is_named():
    text = "dose,rep,dead,total\n4,1,7,20\n4,2,5,20\n8,1,13,20\n8,2,11,20\nNo spray,1,2,20\nNo spray,2,{},20"
    data = read(text.format("").encode())
    assert (data.y.tolist(), [part.reason for part in data.left_out]) == ([7, 5, 13, 11, 2], ["missing count"])
    with pytest.raises(ValueError, match="Line 7: 'two'"):
        read(text.format("two").encode())
