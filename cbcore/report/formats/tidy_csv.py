"""The table as read, as a CSV file that reopens to the same result."""

from cbcore.intake.dataset import Dataset
from cbcore.intake.tidy import TAGS_KEY
from cbcore.text import guarded, is_plain_number


def tidy_csv(dataset: Dataset, decimal_comma: bool = False) -> bytes:
    frame = dataset.to_frame()
    header = [guarded(frame.attrs[TAGS_KEY][name]) for name in frame.columns]
    for name in frame.select_dtypes(exclude="number"):
        frame[name] = frame[name].map(
            {label: label if is_plain_number(label) else guarded(label) for label in frame[name].unique()}
        )
    separator, decimal = (";", ",") if decimal_comma else (",", ".")
    return frame.to_csv(index=False, header=header, sep=separator, decimal=decimal).encode("utf-8-sig")
