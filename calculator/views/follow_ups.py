"""The further questions under a bill, as the page lists them."""

from typing import NamedTuple

from calculator.answer import Answer
from calculator.questions.variation import has_own_average
from calculator.wording import year as year_words
from calculator.wording.change import WordedChange, worded_change
from calculator.wording.check import WordedCheck, worded_check
from calculator.wording.doubts import WordedDoubt, worded_doubt
from calculator.wording.leak import WordedLeak, worded_leak


class FollowUps(NamedTuple):
    doubt: WordedDoubt | None = None
    check: WordedCheck | None = None
    change: WordedChange | None = None
    year: str = ""
    leak: WordedLeak | None = None


def follow_up_fields(answer: Answer | None) -> tuple[str, ...]:
    if answer is None:
        return ()
    names = ("billed", "use") if answer.case.customer.average else ("billed",)
    return (*names, "last_average") if has_own_average(answer.bill) else names


def follow_ups(answer: Answer) -> FollowUps:
    if answer.open_doubt:
        return FollowUps(worded_doubt(answer.open_doubt, answer.case.utility, answer.billed))
    check, year = worded_check(answer.check) if answer.check else None, answer.year
    leak = worded_leak(answer, answer.leak, year) if year and answer.leak else None
    sentences = year_words.year_sentences(year) if year else ""
    return FollowUps(None, check, worded_change(answer), sentences, leak)
