"""Something about a reading that its owner should look at."""

from dataclasses import dataclass, field

from cbcore.intake.question import Answer

MOST_DOUBTS = 2


@dataclass(frozen=True)
class Doubt:
    """Each of its `remedies` has been tried on the data, and changes the result. With none, a cell needs correcting."""

    columns: tuple[str, ...]
    message: str
    remedies: tuple[Answer, ...] = field(default=(), compare=False, repr=False)

    def __str__(self) -> str:
        return self.message
