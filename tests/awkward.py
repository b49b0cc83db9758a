"""Data sets at the edges of what the app takes, as the text of a file."""

import numpy as np

LABELS = ["<b>x</b>", "**x**", "$x$", "![x](y)", "=1+1", "</script><img src=x onerror=alert(1)>", ":smile: www.a.org"]


def csv(rows, header="count,n"):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)])


def labelled():
    rows = [(label, (3 * i + j) % 7, 6) for i, label in enumerate(LABELS) for j in range(3)]
    return csv(rows, "<i>treatment</i>,**diseased**,$n$")


def million_rows():
    return csv([(y, 6, "AB"[y % 2]) for y in (4, 4, 6, 2, 3, 0, 3, 5, 5, 1)] * 100_000, "count,n,group")


def many_sizes():
    n = np.random.default_rng(1).integers(1, 1_000_000, 1500)
    return csv(zip(n * (n % 3) // 2, n, strict=True))


AWKWARD = {
    "one unit": lambda: csv([(4, 6)]),
    "one empty unit": lambda: csv([(0, 1)]),
    "all zeros": lambda: csv([(0, 6, g) for g in "aabb"], "count,n,group"),
    "all full": lambda: csv([(6, 6)] * 4),
    "all or nothing": lambda: csv([(0, 60), (60, 60), (60, 60)]),
    "n = 1": lambda: csv([(0, 1), (1, 1), (1, 1)]),
    "n = 1,000,000": lambda: csv([(y, 10**6) for y in (0, 500_100, 499_000, 10**6, 1)]),
    "too even": lambda: csv([(3, 6)] * 9),
    "unequal n": lambda: csv([(0, 1, "a"), (3, 7, "a"), (900, 900, "b"), (20, 50, "c")], "count,n,treatment"),
    "blank group": lambda: csv([(0, 6, "a"), (3, 6, ""), (4, 6, "b")], "count,n,treatment"),
    "a trillion units": lambda: csv([(0, 6, 10**12), (3, 6, 1), (6, 6, 10**12)], "count,n,frequency"),
    "many sizes": many_sizes,
    "a million rows": million_rows,
    "labels": labelled,
}
