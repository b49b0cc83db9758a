"""The core's speed, as ratios to a baseline timed in the same run."""

import io
import timeit
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import optimize, special, stats

from benchmarks.in_r import r_seconds
from benchmarks.layouts import LAYOUTS, many_columns
from benchmarks.targets import HEADER, row
from cbcore import analyse, compare, correlated_binomial, dose_response, fit, read, simulate, study
from cbcore.intake.examples import SOYBEAN
from cbcore.lessons.paper import SCENARIOS
from cbcore.report.formats.html import report
from cbcore.report.formats.word import to_docx
from cbcore.report.formats.workbook import to_xlsx
from cbcore.report.study import Study
from cbcore.studies.comparison.ranges import all_pairs

Job = Callable[[], object]
COUNTS = np.array(SOYBEAN.text.split(), dtype=int)


def baseline_fit() -> object:
    """What a Python user would write instead."""

    def loss(point: np.ndarray) -> float:
        p, rho = point
        as_one = (COUNTS == 0) * (1 - p) + (COUNTS == 6) * p
        return -np.log((1 - rho) * np.exp(stats.binom.logpmf(COUNTS, 6, p)) + rho * as_one).sum()

    return optimize.minimize(loss, (0.5, 0.5), method="L-BFGS-B", bounds=[(1e-9, 1 - 1e-9)] * 2)


def seconds(*jobs: Job) -> list[float]:
    """Each job's best time of 15 rounds, taken in turns so that all meet the same load."""
    loops = [max(1, int(0.03 / min(timeit.repeat(job, number=1, repeat=2)))) for job in jobs]
    rounds = [[timeit.timeit(job, number=n) / n for job, n in zip(jobs, loops, strict=True)] for _ in range(15)]
    return np.min(rounds, axis=0).tolist()


def peak_bytes(job: Job) -> int:
    tracemalloc.start()
    job()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def _beside_r(name: str, r_time: float | None, job: Job, target: str) -> None:
    if r_time is None:
        print(f"| {name} | skipped: it needs R | | {target} |")
    else:
        print(row(name, 1000 * r_time, 1000 * seconds(job)[0], "ms", target))


def _trials() -> None:
    rng = np.random.default_rng(1)
    group, block = np.divmod(np.arange(96), 3)
    p = special.expit(rng.normal(0, 1, 32)[group] + 0.3 * (block - 1))
    y = rng.binomial(50, rng.beta(19 * p, 19 * (1 - p)))
    frame = pd.DataFrame({"y": y, "n": 50, "g": [f"g{g}" for g in group], "b": [f"b{b}" for b in block]})

    def three_models() -> object:
        within = analyse(y, 50, groups=group, blocks=block).within_design
        return within and within.models

    glmm = "glmmTMB::glmmTMB(cbind(y, n - y) ~ g + b, d, family = glmmTMB::betabinomial)"
    in_r = r_seconds(glmm, frame, "glmmTMB")
    _beside_r("glmmTMB's beta-binomial / all three models, 96 plots", in_r, three_models, "≥ 5")

    def both_causes() -> object:
        return analyse(y, 50, groups=group, blocks=block).leading.all_or_nothing.to_dict()

    _beside_r("glmmTMB's beta-binomial / CB with smooth variation, its test and interval", in_r, both_causes, "≥ 1")

    def soybean() -> object:
        return analyse(COUNTS, 6).to_dict()

    dose = np.r_[0, 2.0 ** np.arange(6)].repeat(4)
    dead = rng.binomial(50, 0.1 + 0.9 * dose**1.5 / (dose**1.5 + 11))
    curve, base = seconds(lambda: dose_response(dead, 50, dose).to_dict(), soybean)
    print(row("A dose curve with natural response / whole soybean analysis", 1000 * curve, 1000 * base, "ms", "≤ 2"))
    whole, base = seconds(lambda: analyse(y, 50, groups=group, blocks=block).to_dict(), soybean)
    one_way = pd.DataFrame({"y": y[:24], "g": [f"g{g // 4}" for g in range(24)]})

    def compared(transform: str | None = None) -> object:
        all_pairs.cache_clear()
        return compare(y[:24], 50, one_way.g.to_numpy(), transform=transform)

    tukey = r_seconds("TukeyHSD(aov(y / 50 ~ g, d))", one_way, loops=20)
    _beside_r("R's `TukeyHSD(aov())` / `compare`, 6 groups of 4", tukey, compared, "≥ 1")
    _beside_r("The same / `compare` by Tukey's test on the arcsine", tukey, lambda: compared("arcsine"), "≥ 1")
    many = rng.binomial(50, rng.uniform(0.1, 0.9, 200).repeat(4))
    large, small = seconds(lambda: compare(many, 50, np.arange(800) // 4), compared)
    print(row("`compare` of 200 groups / of 6", 1000 * large, 1000 * small, "ms", "≤ 100"))
    print(row("Whole analysis of the 96 plots / of the soybean", 1000 * whole, 1000 * base, "ms", "≤ 20"))


def _responses() -> None:
    """From the sheet to the whole result, and to the report."""
    plots = pd.MultiIndex.from_product([range(1, 5), list("ABCDEFGH")], names=["block", "treatment"])
    counts = np.random.default_rng(1).binomial(50, np.tile(np.linspace(0.1, 0.6, 8), 4), (10, 32))
    names = [f"count {letter}" for letter in "abcdefghij"]
    sheet = pd.DataFrame(dict(zip(names, counts, strict=True)), plots).to_csv().encode()
    for output, render in {"JSON": Study.to_json, "report": report}.items():
        ten, one = seconds(
            *(
                lambda some=some, render=render: render(
                    study(sheet, response=some, n=50, group="treatment", block="block")
                )
                for some in (names, names[:1])
            )
        )
        print(row(f"Ten responses / one, from the sheet to the {output}", 1000 * ten, 1000 * one, "ms", "≤ 5"))


def _word() -> None:
    path = Path(__file__).parents[1] / "docs/fungicide.csv"
    word, page = seconds(lambda: to_docx(study(path)), lambda: report(study(path)))
    print(row("Worked example to the Word file with its figure / to the report", 1000 * word, 1000 * page, "ms", "≤ 3"))


def _workbook() -> None:
    """Timed once, since a study keeps its results."""
    totals = np.random.default_rng(1).multinomial(50, [0.08] * 10 + [0.2], 2000)[:, :10].cumsum(1)
    plots = pd.MultiIndex.from_product([range(500), range(4), range(1, 11)], names=["variety", "block", "day"])
    table = pd.DataFrame({"germinated": totals.ravel(), "n": 50}, plots).reset_index()
    large = study(table, group="variety", block="block", time="day", over_time="total")
    analysis, workbook = (
        timeit.timeit(job, number=1) for job in (lambda: large.to_json(False), lambda: to_xlsx(large))
    )
    print(row("Workbook of 500 groups at 10 dates / their analysis", workbook, analysis, "s", "≤ 1"))


def main() -> None:
    large = correlated_binomial.rvs(6, 0.587, 0.086, size=10_000_000, random_state=1)
    million = large[:1_000_000].copy()
    frequencies = np.bincount(million)
    table = pd.DataFrame({"plot": np.arange(million.size), "count": million, "n": 6})
    plain = table.to_csv(index=False).encode()
    labelled = table.assign(treatment=np.resize(["Control", "Treated"], million.size))
    windows = labelled.to_csv(index=False, lineterminator="\r\n").encode()

    def reading(data: bytes) -> tuple[Job, Job]:
        return lambda: read(data).sample, lambda: pd.read_csv(io.BytesIO(data))

    comparisons: dict[str, tuple[Job, Job, str]] = {
        "L-BFGS-B fit / soybean `fit`": (baseline_fit, lambda: fit(COUNTS, 6), "≥ 40"),
        "`fit` of 1,000,000 rows / `numpy.bincount`": (
            lambda: fit(million, 6),
            lambda: np.bincount(million),
            "≤ 5",
        ),
        "`fit` of 10,000,000 rows / of 1,000,000": (lambda: fit(large, 6), lambda: fit(million, 6), "≤ 12"),
        "Whole soybean analysis / L-BFGS-B fit": (lambda: analyse(COUNTS, 6).to_dict(), baseline_fit, "≤ 30"),
        "Analysis of a tally of 1,000,000,000 units / of 1,000,000": (
            lambda: analyse(range(7), 6, 1000 * frequencies).to_dict(),
            lambda: analyse(range(7), 6, frequencies).to_dict(),
            "≤ 1.5",
        ),
        "The paper's 6,000 samples / L-BFGS-B fit": (
            lambda: [simulate(s.n, s.p, s.rho, 30, 1000, 1).rho_hat for s in SCENARIOS],
            baseline_fit,
            "≤ 4",
        ),
        "Intake of 1,000,000 rows / `pandas.read_csv`": (*reading(plain), "≤ 3"),
        "The same with labels and Windows line ends": (*reading(windows), "≤ 3"),
    }
    for layout, write in LAYOUTS.items():
        larger, smaller = (partial(read, write(units).to_csv(index=False).encode()) for units in (100_000, 10_000))
        comparisons[f"Intake of 100,000 units / of 10,000: {layout}"] = larger, smaller, "≤ 12"
    wider, narrower = (many_columns(columns).to_csv(index=False).encode() for columns in (900, 90))
    comparisons["Intake and doubts of 900 columns / of 90"] = (
        lambda: read(wider).doubts,
        lambda: read(narrower).doubts,
        "≤ 12",
    )
    print(HEADER)
    for name, (first, second, target) in comparisons.items():
        top, bottom = seconds(first, second)
        print(row(name, 1000 * top, 1000 * bottom, "ms", target))
    _trials()
    _responses()
    _word()
    _workbook()
    extra = peak_bytes(lambda: fit(large, 6))
    print(row("Extra memory to fit 10,000,000 rows / their size", extra / 1e6, large.nbytes / 1e6, "MB", "≤ 2"))
    replications = peak_bytes(lambda: simulate(10, 0.5, 0.5, 30, 1_000_000, 1).rho_summary)
    print(row("Memory for 1,000,000 replications / allowance", replications / 1e6, 500, "MB", "≤ 1"))


if __name__ == "__main__":
    main()
