"""The whole command on the worked example, from the start of its process to the end, beside the same job in R."""

import os
import shutil
import subprocess
import sys
import tempfile
import timeit
from pathlib import Path

from benchmarks.targets import HEADER, row

_DATA = Path(__file__).parents[1] / "docs" / "fungicide.csv"
_IN_R = """library(emmeans)
d <- read.csv(commandArgs(TRUE)[1], skip = 1)
fit <- glm(cbind(diseased, plants - diseased) ~ factor(block) + treatment, quasibinomial, d)
print(anova(fit, test = "F"))
print(emmeans(fit, pairwise ~ treatment, type = "response"))"""


def process_seconds(*command: str | Path) -> float:
    """The best of 15. Python may keep its bytecode, as it does once installed."""
    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": cache}
        run = timeit.Timer(lambda: subprocess.run(command, env=environment, capture_output=True, check=True))
        return min(run.repeat(15, 1))


def main() -> None:
    if shutil.which("Rscript"):
        ours = process_seconds(sys.executable, "-m", "cbcore", "fit", _DATA)
        theirs = process_seconds("Rscript", "-e", _IN_R.replace("\n", "; "), _DATA)
        print(HEADER)
        print(row("`cbcore fit` as a process / Rscript with glm and emmeans", ours, theirs, "s", "≤ 0.8"))


if __name__ == "__main__":
    main()
