"""One data set with its results: what every export is made from."""

import json
from dataclasses import dataclass

from cbcore import text
from cbcore.inference.analysis import DEFAULT_SEED, Analysis
from cbcore.intake.dataset import Dataset
from cbcore.model.sample import Sample
from cbcore.studies.comparison import Comparison, compare


@dataclass(frozen=True)
class Findings:
    name: str
    dataset: Dataset
    analysis: Analysis
    comparison: Comparison | None = None
    credit: str | None = None
    not_compared: str | None = None  # why groups that were chosen have no comparison

    def to_json(self) -> str:
        left_out = [{"reason": part.reason, "lines": part.lines.tolist()} for part in self.dataset.left_out]
        data = {"name": self.name, "read_as": self.dataset.roles.describe(), "notes": self.dataset.notes}
        result = self.analysis.to_dict() | {"data": data | {"left_out": left_out}}
        if self.comparison:
            result["comparison"] = self.comparison.to_dict()
        return json.dumps(result, indent=2, allow_nan=False)


def analyse_dataset(
    dataset: Dataset, level: float, seed: int = DEFAULT_SEED, words: text.Words | None = None
) -> Analysis:
    varied = tuple(name for name in dataset.roles.groups if dataset.varies(name))
    return Analysis(
        dataset.sample, level, seed, words=words or dataset.words, pooled_over=varied, subsampled=dataset.has_subsamples
    )


def compare_dataset(dataset: Dataset, level: float, in_blocks: bool = True) -> Comparison:
    groups = dataset.group_labels()
    blocks = dataset.labels(dataset.roles.block) if in_blocks and dataset.roles.block else None
    return compare(dataset.y, dataset.n, groups, blocks, weights=dataset.weights, level=level)


def describe_sample(sample: Sample, words: text.Words) -> str:
    size = (
        text.counted(sample.common_n, words.trial)
        if sample.common_n
        else f"{sample.n[0]:,} to {sample.n[-1]:,} {words.trial}s"
    )
    return f"{text.counted(sample.units, words.unit)} of {size}"
