"""Is my bill right? A cause is named only where it reproduces the amount billed."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from typing import Literal, NamedTuple

from django.utils.functional import cached_property

from calculator.language import localized
from calculator.questions.variation import bill_of, varied, with_class
from calculator.wording import figures
from calculator.wording.figures import dollars
from calculator.wording.summary import schedule_dates
from rates.engine import Bill, Fraction, NewAccount, price_volume
from rates.engine.exact import CENT, ONE, round_to
from rates.engine.units import LARGEST_VOLUME, SMALL_UNITS
from rates.inputs.case import Case
from rates.inputs.reader import Reader
from rates.translation import gettext as _

Verdict = Literal["matches", "higher", "lower"]
CauseCode = Literal[
    "new_account", "other_schedule", "other_class", "no_drop", "no_cap", "actual_use"
]


class Cause(NamedTuple):
    code: CauseCode
    text: str


class Check:
    def __init__(self, case: Case, bill: Bill, billed: Fraction) -> None:
        self.case = case
        self.bill = bill
        self.billed = billed
        self.difference = billed - bill.total
        self.verdict: Verdict = "higher" if self.difference > 0 else "lower"
        if abs(self.difference) <= CENT:
            self.verdict = "matches"

    @cached_property
    def causes(self) -> list[Cause]:
        if self.verdict == "matches":
            return []
        found = (
            cause
            for cause, other in _candidates(self.case)
            if (bill := bill_of(other)) and abs(bill.total - self.billed) <= CENT
        )
        return list(dict.fromkeys(found))

    @cached_property
    def implied_volume(self) -> Fraction | None:
        """Where no cause fits: the volume that this class's prices turn into that amount."""
        if self.verdict == "matches" or self.causes:
            return None
        return _volume_costing(self.case, self.billed)

    def finding(self) -> str:
        parts = {
            "billed": dollars(self.billed),
            "gap": dollars(abs(self.difference)),
        }
        if self.verdict == "matches":
            return _("Your bill of %(billed)s matches this estimate.") % parts
        if self.verdict == "higher":
            return _("Your bill of %(billed)s is %(gap)s higher than this estimate.") % parts
        if self.bill.kind == "maximum":
            sentence = _(
                "Your bill of %(billed)s is %(gap)s below the most it can be. "
                "Enter that bill’s water use to check it exactly."
            )
            return sentence % parts
        return _("Your bill of %(billed)s is %(gap)s lower than this estimate.") % parts

    def explanation(self) -> str:
        if self.verdict == "matches":
            return ""
        if self.causes:
            return _("The same amount comes out:")
        unexplained = _("None of the usual causes gives that amount.")
        if self.implied_volume is None:
            return (
                unexplained + " " + _("No single volume of water gives it at these prices either.")
            )
        volume = figures.volume(self.implied_volume, self.case.utility.unit)
        implied = _("At these prices it would be the bill for about %(volume)s.")
        return f"{unexplained} {implied % {'volume': volume}}"


def read_billed(reader: Reader) -> Fraction | None:
    billed = reader.money("billed")
    if billed is not None:
        reader.volume("use")  # the check tries it, even where the rule itself does not
    return billed


def _candidates(case: Case) -> Iterator[tuple[Cause, Case | None]]:
    customer, rule = case.customer, case.customer.average
    if rule and not case.usage.new_account:
        yield Cause("new_account", _("If billed as a new account.")), varied(case, account="new")
    for schedule in case.utility.published:
        if schedule is not case.schedule:
            dates = {"dates": schedule_dates(case.utility, schedule)}
            text = _("If billed at the rates in effect %(dates)s.") % dates
            yield Cause("other_schedule", text), varied(case, schedule)
    for other in case.schedule.classes:
        if other is not customer:
            text = _("If billed as another kind of account: %(name)s.")
            cause = Cause("other_class", text % {"name": localized(other, "name")})
            yield cause, varied(case, customer=other.slug)
    if rule and (rule.drop_highest or rule.drop_lowest):
        kept = rule.model_copy(update={"drop_highest": 0, "drop_lowest": 0})
        cause = Cause("no_drop", _("If no month is dropped from the average."))
        yield cause, with_class(case, customer.model_copy(update={"average": kept}))
    yield from _without_limits(case)


def _without_limits(case: Case) -> Iterator[tuple[Cause, Case | None]]:
    customer, rule = case.customer, case.customer.average
    uncapped = customer.model_copy(
        update={
            "cap": None,
            "maximum": None,
            "average": rule and rule.model_copy(update={"cap": None}),
            "new_account": customer.new_account.model_copy(update={"cap": None}),
        }
    )
    if uncapped != customer:
        yield Cause("no_cap", _("If no cap is applied.")), with_class(case, uncapped)
    if rule:
        cause = Cause("actual_use", _("If billed on actual use, with no average."))
        actual = {"basis": "actual", "average": None, "season": (), "new_account": NewAccount()}
        # A system that forgets the average may or may not remember the cap that goes with it.
        yield cause, with_class(case, customer.model_copy(update=actual))
        if customer.cap:
            yield cause, with_class(case, customer.model_copy(update=actual | {"cap": None}))


def _volume_costing(case: Case, amount: Fraction) -> Fraction | None:
    grain = Fraction(1, 10_000)
    volumes = range(LARGEST_VOLUME * 10_000)

    def total(grains: int) -> Fraction:
        return price_volume(case.schedule, case.customer, grains * grain, case.usage.units or 1)[1]

    # Totals are rounded, so a short run of volumes gives each. Its middle is the best guess.
    first, last = bisect_left(volumes, amount, key=total), bisect_right(volumes, amount, key=total)
    if first == 0 or last == len(volumes) or abs(total(first) - amount) > CENT:
        return None
    step = ONE if case.utility.unit in SMALL_UNITS else Fraction(1, 100)
    return round_to((first + last) * grain / 2, step)
