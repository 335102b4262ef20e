"""What the search for a fault returns."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Fault:
    """The index of the first wrong snapshot, and what is wrong. Rows count from 1 in the text."""

    step: int
    message: str

    def __str__(self) -> str:
        return f"Step {self.step}: {self.message}"
