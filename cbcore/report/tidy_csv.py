"""The table as read, as a CSV file that reopens to the same result."""

import re

from cbcore.intake.dataset import Dataset
from cbcore.intake.tidy import TAGS_KEY
from cbcore.text import guarded

# No formula, and with an apostrophe R would not read it as a number.
_NUMBER = re.compile(r"-[0-9]+([.,][0-9]+)?([eE][-+]?[0-9]+)?")


def tidy_csv(dataset: Dataset, decimal_comma: bool = False) -> bytes:
    frame = dataset.to_frame()
    header = [guarded(frame.attrs[TAGS_KEY][name]) for name in frame.columns]
    for name in frame.select_dtypes(exclude="number"):
        frame[name] = frame[name].map(
            {label: label if _NUMBER.fullmatch(label) else guarded(label) for label in frame[name].unique()}
        )
    return frame.to_csv(index=False, header=header, sep=";" if decimal_comma else ",").encode("utf-8-sig")
