"""Something about a reading that its owner should look at."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Doubt:
    columns: tuple[str, ...]
    message: str  # what was seen, and the remedy

    def __str__(self) -> str:
        return self.message
