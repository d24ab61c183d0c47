from hashlib import sha256
from typing import NamedTuple


class Concern(NamedTuple):
    """One thing that a publisher must confirm."""

    text: str
    # The rule in plain words, and the bill that changes most.
    old: str = ""
    new: str = ""
    bill: str = ""

    @property
    def details(self) -> list[str]:
        labelled = (("Was:", self.old), ("Now:", self.new), ("Changes most:", self.bill))
        return [f"{label} {words}" for label, words in labelled if words]

    @property
    def rule(self) -> tuple[str, str, str]:
        """What it is about, whatever that does to a bill."""
        return self.text, self.old, self.new

    @property
    def key(self) -> str:
        """A tick counts only for the very words that stood beside it."""
        return sha256(str(self).encode()).hexdigest()[:16]

    def __str__(self) -> str:
        return " ".join([self.text, *self.details])
