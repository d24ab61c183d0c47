"""The answer that comes first on a question's page."""

from collections.abc import Mapping
from typing import Literal, NamedTuple

from calculator.wording.estimates import Grounds

Tone = Literal["good", "warm", "plain"]


class Headline(NamedTuple):
    grounds: Grounds
    # With a figure, these are the words before it. With none, they are the answer itself.
    words: str
    figure: str = ""
    # What the figure is for, such as "a month".
    per: str = ""
    after: str = ""
    tone: Tone = "plain"

    @classmethod
    def from_sentence(
        cls,
        grounds: Grounds,
        sentence: str,
        parts: Mapping[str, str],
        *,
        per: str = "",
        after: str = "",
        tone: Tone = "plain",
    ) -> "Headline":
        """Lay out one whole sentence, with its placeholder `answer` in large type."""
        opening, _placeholder, ending = sentence.partition("%(answer)s")
        words = (opening % parts).strip()
        after = f"{ending % parts} {after}".strip()
        return cls(grounds, words, parts["answer"], per, after, tone)
