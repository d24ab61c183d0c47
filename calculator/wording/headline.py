"""The answer that comes first on a question's page."""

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
