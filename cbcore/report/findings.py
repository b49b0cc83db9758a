"""One data set with its results: what every export is made from."""

import io
import json
from dataclasses import dataclass, field
from functools import partial
from itertools import islice
from typing import Any, TextIO

from cbcore.inference.analysis import DEFAULT_SEED, Analysis, on_design
from cbcore.intake.dataset import Dataset
from cbcore.jsonable import jsonable
from cbcore.report.answer import answer_of
from cbcore.studies.comparison import Comparison
from cbcore.studies.dose_response import DoseResponse
from cbcore.studies.progress import Progress

_PIECES_A_WRITE = 10_000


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

    @property
    def answer(self) -> list[str]:
        return answer_of(self.dose_response) or answer_of(self.comparison)

    def to_json(self, pairs: bool = True) -> str:
        file = io.StringIO()
        self.write_json(file, pairs)
        return file.getvalue()

    def write_json(self, file: TextIO, pairs: bool = True) -> None:
        """Each comparison is worked out only when its turn comes, since its pairs can fill the memory."""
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
        if self.comparison:
            result["comparison"] = partial(self.comparison.to_dict, pairs)
        if self.dose_response:
            result["dose_response"] = self.dose_response.to_dict()
        if progress := self.progress:
            figures = {key: partial(_figure_compared, progress, key, pairs) for key in progress.figures}
            result["progress"] = progress.courses() | {"figures": figures}
        result["not_run"] = self.not_run
        pieces = json.JSONEncoder(indent=2, allow_nan=False, default=lambda later: later()).iterencode(result)
        while text := "".join(islice(pieces, _PIECES_A_WRITE)):
            file.write(text)


def _figure_compared(progress: Progress, key: str, pairs: bool) -> dict[str, Any]:
    return progress.compared(key).to_dict(pairs)


def analyse_dataset(dataset: Dataset, level: float, seed: int = DEFAULT_SEED) -> Analysis:
    design = dataset.design
    analysis = Analysis(dataset.sample, level, seed, words=design.words)
    has_design = any(len(factor) > 1 for factor in design.treatments) or design.blocks > 1 or design.plot is not None
    return on_design(analysis, dataset.trial) if has_design else analysis
