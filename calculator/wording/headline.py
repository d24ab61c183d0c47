"""The answer that comes first on a question's page."""

from collections.abc import Mapping
from typing import Literal, NamedTuple

from calculator.wording.estimates import Grounds

Tone = Literal["good", "warm", "plain"]


class Headline(NamedTuple):
    grounds: Grounds
    # `words` come before the large text. If there is no large text, they are the whole answer.
    words: str
    large_text: str = ""
    # `per` stands beside the large text and gives its period or unit, such as "a month".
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
        """Return a headline made from one sentence, with `%(answer)s` as its large text."""
        opening, _placeholder, ending = sentence.partition("%(answer)s")
        words = (opening % parts).strip()
        after = f"{ending % parts} {after}".strip()
        return cls(grounds, words, parts["answer"], per, after, tone)
