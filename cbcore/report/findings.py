"""One data set with its results: what every export is made from."""

import json
from dataclasses import dataclass, field

from cbcore.inference.analysis import DEFAULT_SEED, Analysis, on_design
from cbcore.intake.dataset import Dataset
from cbcore.jsonable import jsonable
from cbcore.studies.comparison import Comparison
from cbcore.studies.dose_response import DoseResponse
from cbcore.studies.progress import Progress


@dataclass(frozen=True)
class Findings:
    name: str
    dataset: Dataset
    analysis: Analysis
    comparison: Comparison | None = None
    credit: str | None = None
    not_compared: str | None = None  # why groups that were chosen have no comparison
    dose_response: DoseResponse | None = None
    progress: Progress | None = None
    not_run: dict[str, str] = field(default_factory=dict)  # the reason, for each study that the data called for

    def to_json(self) -> str:
        dataset = self.dataset
        data = {
            "name": self.name,
            "read_as": dataset.roles.describe(),
            "notes": dataset.notes,
            "left_out": [{"reason": part.reason, "lines": part.lines.tolist()} for part in dataset.left_out],
            "columns": jsonable(dataset.columns),
            "doubts": jsonable(dataset.doubts),
        }
        result = self.analysis.to_dict() | {"data": data}
        result["design"] = self.dataset.design.to_dict()
        for key in ("comparison", "dose_response", "progress"):
            if study := getattr(self, key):
                result[key] = study.to_dict()
        result["not_run"] = self.not_run
        return json.dumps(result, indent=2, allow_nan=False)


def analyse_dataset(dataset: Dataset, level: float, seed: int = DEFAULT_SEED) -> Analysis:
    design = dataset.design
    analysis = Analysis(dataset.sample, level, seed, words=design.words)
    has_design = any(len(factor) > 1 for factor in design.treatments) or design.blocks > 1 or design.plot is not None
    return on_design(analysis, dataset.trial) if has_design else analysis
