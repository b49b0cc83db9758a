"""Time the same job in R, where it is installed."""

import shutil
import subprocess

import pandas as pd

_TIMER = """
if (!all(sapply(c({packages}), requireNamespace, quietly = TRUE))) quit(status = 3)
d <- read.csv(file("stdin"), stringsAsFactors = TRUE)
job <- function() {job}
invisible(job())
cat(min(replicate(9, system.time(for (i in 1:{loops}) job())[["elapsed"]])) / {loops})
"""


def r_seconds(job: str, data: pd.DataFrame, package: str = "stats", loops: int = 1) -> float | None:
    """The best of 9 rounds, on the data frame `d`. None without R or the package."""
    if not shutil.which("Rscript"):
        return None
    script = _TIMER.format(packages=f'"{package}"', job=job, loops=loops)
    done = subprocess.run(["Rscript", "-e", script], input=data.to_csv(index=False), capture_output=True, text=True)
    if done.returncode == 3:
        return None
    done.check_returncode()
    return float(done.stdout)
