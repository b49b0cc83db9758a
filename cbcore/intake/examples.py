"""The built-in data sets. Each is text that goes through the same intake as a user's."""

from dataclasses import dataclass, field

import numpy as np

from cbcore.model.pmf import draw
from cbcore.spec.spec import Spec
from cbcore.text import Words


@dataclass(frozen=True)
class Example:
    title: str
    shows: str
    credit: str
    text: str
    words: Words
    n: int | None = None
    roles: Spec = field(default_factory=Spec)  # those that no guess would give


def _frequency_rows(frequencies: str, prefix: str = "") -> str:
    return "".join(f"{prefix}{count},{units}\n" for count, units in enumerate(frequencies.split()))


def _germination_trial() -> str:
    rng = np.random.default_rng(12)
    rows = ["tray,treatment,block,germinated,sown"]
    for block in range(1, 13):
        for treatment, p in {"Untreated": 0.40, "Soaked": 0.50, "Primed": 0.72, "Coated": 0.85}.items():
            n = int(rng.integers(18, 26))
            rows.append(f"{len(rows)},{treatment},B{block},{draw(rng, n, p, 0.15, (1,))[0]},{n}")
    return "\n".join(rows) + "\n"


def _seed_laboratory() -> str:
    rng, days = np.random.default_rng(4), (3, 5, 7, 10, 14)
    rows = ["dish,block,lot,priming,seeds," + ",".join(f"germinated D{day}" for day in days)]
    for block, bench in enumerate((-0.2, 0.0, 0.1, 0.2), 1):
        for lot, (vigour, typical_day) in {"Fresh": (1.6, 4.5), "Stored": (0.7, 5.5), "Aged": (-0.5, 7.0)}.items():
            for priming, (gain, speed) in {"Untreated": (0.0, 1.0), "Primed": (0.6, 0.75)}.items():
                alive = rng.binomial(50, 1 / (1 + np.exp(-(vigour + gain + bench + rng.normal(0, 0.15)))))
                times = rng.lognormal(np.log(typical_day * speed), 0.35, alive)
                totals = ",".join(str((times <= day).sum()) for day in days)
                rows.append(f"{len(rows)},{block},{lot},{priming},50,{totals}")
    return "\n".join(rows) + "\n"


def _bioassay() -> str:
    rng, rows = np.random.default_rng(2), ["strain,dose (ppm),jar,dead,larvae"]
    for strain, half in {"Laboratory": 1.5, "Field": 6.0}.items():
        for dose in (0, 0.5, 1, 2, 4, 8, 16, 32):
            p = 0.05 + 0.95 * dose**1.8 / (dose**1.8 + half**1.8)
            rows += [
                f"{strain},{dose or 'control'},{jar},{rng.binomial(25, rng.beta(24 * p, 24 * (1 - p)))},25"
                for jar in (1, 2, 3, 4)
            ]
    return "\n".join(rows) + "\n"


def _fungicide_trial() -> str:
    rng, rows = np.random.default_rng(3), ["Plot,Block,Treatment,Seeds sown,Emerged,Diseased plants,Yield (t/ha)"]
    truth = {  # emergence, incidence and yield
        "Untreated": (0.68, 0.45, 5.2),
        "Bacillus": (0.71, 0.38, 5.4),
        "Thiram": (0.82, 0.28, 5.9),
        "Triazole": (0.85, 0.12, 6.5),
        "Triazole + SDHI": (0.88, 0.08, 6.7),
    }
    for block, soil in enumerate((-0.15, 0.0, 0.05, 0.1), 1):
        for plot, (treatment, (emergence, incidence, tonnes)) in enumerate(truth.items(), 100 * block + 1):
            emerged = rng.binomial(100, rng.beta(150 * emergence, 150 * (1 - emergence)))
            diseased = rng.binomial(emerged, rng.beta(150 * incidence, 150 * (1 - incidence)))
            rows.append(f"{plot},{block},{treatment},100,{emerged},{diseased},{rng.normal(tonnes + soil, 0.2):.2f}")
    return "\n".join(rows) + "\n"


FUNGICIDE = Example(
    "Simulated fungicide trial",
    "Four seed treatments and a control in 4 blocks, with emergence, incidence and yield.",
    "simulated, with emergence from 68% to 88%, incidence from 45% to 8% and yields from 5.2 to 6.7 t/ha",
    _fungicide_trial(),
    Words("plot", "seed", "emerged"),
    roles=Spec(
        count="Emerged",
        trials="Seeds sown",
        responses=("Diseased plants",),
        measures=("Yield (t/ha)",),
        out_of={"Diseased plants": "Emerged"},
        good_for={"Yield (t/ha)": "higher"},
    ),
)
BIOASSAY = Example(
    "Simulated bioassay",
    "Two strains at seven doses and a control, in 4 jars each.",
    "simulated, with ED50s of 1.5 and 6 ppm, 5% natural mortality and beta-binomial ρ = 0.04",
    _bioassay(),
    Words("jar", "larva", "died"),
)
SEED_LABORATORY = Example(
    "Simulated seed laboratory",
    "Three seed lots, primed or not, in 4 blocks, with a column for each date.",
    "simulated, with lot and priming adding up on the log-odds",
    _seed_laboratory(),
    Words("dish", "seed", "germinated"),
)
SOYBEAN = Example(
    "Soybean selection",
    "Plants selected out of 6, after 15 days, in 20 plots of IAC23 soybean: the paper's own example.",
    "Diniz et al. 2010",
    "4 4 6 2 3 3 3 5 5 6 6 3 3 4 1 1 5 4 4 2",
    Words("plot", "plant", "were selected"),
    n=6,
)
GERMINATION = Example(
    "Simulated germination",
    "Four treatments in 12 blocks, 18 to 25 seeds a tray. CB is true within each treatment, though not once pooled.",
    "simulated, with ρ = 0.15 and p = 0.40, 0.50, 0.72 and 0.85",
    _germination_trial(),
    Words("tray", "seed", "germinated"),
)
EXAMPLES = {
    example.title: example
    for example in (
        SOYBEAN,
        FUNGICIDE,
        Example(
            "Pyrethrum ray blight",
            "Plants diseased out of 6. Most units are wholly diseased, so CB expects some wholly healthy. "
            "There are none.",
            "Pethybridge et al. 2005, Phytopathology 95, 648–658",
            "diseased,frequency\n" + _frequency_rows("0 0 1 6 4 4 47"),
            Words("unit", "plant", "were diseased"),
            n=6,
        ),
        Example(
            "Dogwood anthracnose",
            "Trees diseased out of 10, in 1990 and 1991. Strongly clustered, but not in CB's way, so its p misleads.",
            "Zarnoch et al. 1995, Can. J. For. Res. 25, 462–469",
            "year,diseased,frequency\n"
            + _frequency_rows("92 15 16 13 6 9 9 5 2 1 0", "1990,")
            + _frequency_rows("63 20 8 9 4 12 6 13 7 12 7", "1991,"),
            Words("plot", "tree", "were diseased"),
            n=10,
        ),
        GERMINATION,
        SEED_LABORATORY,
        BIOASSAY,
        Example(
            "Simulated CB field",
            "200 plots of 10 plants, half of them acting as one: what a good fit looks like.",
            "simulated, with p = 0.5 and ρ = 0.5",
            " ".join(map(str, draw(np.random.default_rng(5), 10, 0.5, 0.5, (200,)))),
            Words("plot", "plant", "survived"),
            n=10,
        ),
    )
}


def example_of(name: str, content: object) -> Example | None:
    example = EXAMPLES.get(name)
    return example if example and example.text == content else None


TEMPLATE = """plot,treatment,block,count,n
1,Control,B1,7,12
2,Treated,B1,10,12
3,Control,B2,5,11
4,Treated,B2,9,12
"""
