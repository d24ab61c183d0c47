"""The label and the arithmetic of each step of a bill, in the resident's own numbers."""

from collections.abc import Callable
from string import ascii_uppercase
from typing import NamedTuple

from calculator.wording.averaging import label_kept_bills
from calculator.wording.digits import VolumeFormatter
from calculator.wording.rounding import describe_rounding
from rates.engine import Bill, Step
from rates.engine.exact import Fraction
from rates.inputs.case import Case
from rates.inputs.dates import slot_name
from rates.translation import gettext as _
from rates.translation import localized, ngettext
from rates.wording import figures
from rates.wording.figures import number, percent

# These steps leave a volume unchanged if it is already within the limit, or already rounded.
_MAY_CHANGE_NOTHING = ("floor", "average_cap", "new_account_cap", "cap", "round_billed")
_DAYS_IN_SHORTEST_MONTH = 28
_DAYS_IN_LONGEST_MONTH = 31
_FACTOR_DECIMAL_PLACES = 8


class StepText(NamedTuple):
    # `mark` is the letter by which later steps refer to this step, or "" if it has none.
    mark: str
    label: str
    arithmetic: str
    value: Fraction
    shown: str
    unit: str

    @property
    def label_with_no_break_spaces(self) -> str:
        """The label with no-break spaces in its formula, so that a phone keeps "(A ÷ B)" whole."""
        words, bracket, formula = self.label.partition("(")
        return words + bracket + formula.replace(" ", "\xa0")


def describe_bill_calculation_steps(
    case: Case, bill: Bill, digits: VolumeFormatter, *, with_unchanged: bool
) -> list[StepText]:
    """Return the text of each step. The averaging steps are lettered A, B, C, as in a notice."""
    average_steps = list(bill.average_steps)
    # Two charges on the same portion of the volume share one step.
    volume_steps = list(dict.fromkeys(bill.volume_steps))
    if not with_unchanged:
        average_steps = [step for step in average_steps if not _step_leaves_volume_unchanged(step)]
        volume_steps = [step for step in volume_steps if not _step_leaves_volume_unchanged(step)]

    writer = _StepWriter(case, bill, digits)
    texts = []
    for step, letter in zip(average_steps, ascii_uppercase, strict=False):
        texts.append(writer.describe_step(step, letter))
    for step in volume_steps:
        texts.append(writer.describe_step(step, ""))
    return texts


def _step_leaves_volume_unchanged(step: Step) -> bool:
    return step.kind in _MAY_CHANGE_NOTHING and step.result == step.operands[0]


def is_average_shown_in_thousands(case: Case, bill: Bill) -> bool:
    rule = case.customer.average
    if rule is None or not rule.in_thousands or case.utility.unit != "gal":
        return False
    return any(step.kind == "round" for step in bill.average_steps)


class _StepWriter:
    """Describes the steps of one bill, in order.

    Each kind of step has a method `_describe_<kind>_step`, which returns its label and arithmetic.
    """

    def __init__(self, case: Case, bill: Bill, digits: VolumeFormatter) -> None:
        self.case = case
        self.digits = digits
        self.bill = bill
        self.unit = case.utility.unit
        self.average_name = {"average": figures.average_name(case.customer)}
        self.marks: list[str] = []
        self.in_thousands = False
        self.daily_uses = [step.result for step in bill.average_steps if step.kind == "daily"]

    def describe_step(self, step: Step, mark: str) -> StepText:
        describe: Callable[[Step], tuple[str, str]] = getattr(self, f"_describe_{step.kind}_step")
        label, arithmetic = describe(step)
        self.marks.append(mark)
        shown, unit = self._format_step_result_and_unit(step)
        return StepText(mark, label, arithmetic, step.result, shown, unit)

    def _format_step_result_and_unit(self, step: Step) -> tuple[str, str]:
        if step.kind == "days" and step.result == 1:
            return number(step.result), _("day")
        if step.kind == "days":
            return number(step.result), _("days")
        if self.in_thousands:
            return self._format_number(step.result), figures.unit_name("kgal")
        if self._is_result_per_day(step):
            unit = _("%(unit)s a day") % {"unit": figures.unit_name(self.unit)}
            return self._format_number(step.result), unit
        return self._format_number(step.result), figures.unit_name(self.unit, step.result)

    def _is_result_per_day(self, step: Step) -> bool:
        """Return True for a daily volume. A one-day average stays daily until it is prorated."""
        rule = self.case.customer.average
        if rule and rule.standard_days == 1 and step.kind not in ("sum", "prorate"):
            return step.kind in (each.kind for each in self.bill.average_steps)
        return step.kind == "daily"

    def _format_number(self, value: Fraction | int) -> str:
        if self.in_thousands:
            return self.digits.format_in_thousands(value)
        if value in self.daily_uses:
            # Notices print daily use with two decimal places, as in 287.70.
            return self.digits.format_volume(value, least_decimal_places=2)
        return self.digits.format_volume(value)

    def _format_first_operand(self, step: Step) -> str:
        return self._format_number(step.operands[0])

    def _format_subtraction(self, step: Step) -> str:
        return " − ".join(map(self._format_number, step.operands[:2]))

    def _format_multiplication_by_factor(self, step: Step) -> str:
        factor = number(step.operands[1], _FACTOR_DECIMAL_PLACES)
        return f"{self._format_first_operand(step)} × {factor}"

    def _format_volume(self, value: Fraction | int) -> str:
        return figures.exact_volume(value, self.unit)

    def _describe_sum_step(self, step: Step) -> tuple[str, str]:
        bills = self.bill.winter_bills
        kept = [entry.bill.month for entry in bills if entry.fate == "kept"]
        if len(kept) == 1:
            label = _("Water on your %(month)s bill") % {"month": slot_name(kept[0])}
        elif len(kept) < len(bills):
            label = _("Water on the %(count)s bills kept") % {"count": len(kept)}
        else:
            label = _("Water on the %(count)s bills") % {"count": len(kept)}

        rank = self._describe_rank_of_kept_bills(len(kept))
        if rank:
            label = figures.capitalized(rank)
        if len(kept) == 1:
            return label, ""
        return label, " + ".join(map(self._format_number, step.operands))

    def _describe_rank_of_kept_bills(self, kept_count: int) -> str:
        """Return a phrase such as "the lowest of your three bills", or "" if none applies."""
        rule = self.case.customer.average
        ranked = [each for each in self.bill.winter_bills if each.fate not in ("zero", "too_small")]
        if rule is None or kept_count >= len(ranked):
            return ""
        rank = label_kept_bills(rule, len(ranked))
        if rank and rule.rank_by == "daily_use":
            return _("%(kept)s, by daily use") % {"kept": rank}
        return rank

    def _describe_mean_step(self, step: Step) -> tuple[str, str]:
        count = step.operands[1]
        label = _("Average use per bill") + f" ({self.marks[-1]} ÷ {count})"
        return label, f"{self._format_first_operand(step)} ÷ {count}"

    def _describe_bill_covers_step(self, step: Step) -> tuple[str, str]:
        _average, covers, months = step.operands
        scaling = f"÷ {covers}"
        if months != 1:
            scaling += f" × {months}"

        label = ngettext("Use in one month", "Use in %(count)s months", int(months))
        label %= {"count": months}
        before = self._format_first_operand(step)
        return f"{label} ({self.marks[-1]} {scaling})", f"{before} {scaling}"

    def _describe_winters_mean_step(self, step: Step) -> tuple[str, str]:
        count = len(step.operands)
        terms = map(self._format_number, step.operands)
        label = _("The average of %(count)s winters") % {"count": figures.count_word(count)}
        return label, f"({' + '.join(terms)}) ÷ {count}"

    def _describe_winters_lowest_step(self, step: Step) -> tuple[str, str]:
        count = figures.count_word(len(step.operands))
        listed = figures.listed([self._format_number(average) for average in step.operands])
        label = _("The lowest of %(count)s winters") % {"count": count}
        return label, _("The lowest of %(figures)s") % {"figures": listed}

    def _describe_too_low_step(self, step: Step) -> tuple[str, str]:
        label = _("Not used, because it is not above %(volume)s")
        return label % {"volume": self._format_volume(step.operands[1])}, ""

    def _describe_occupants_step(self, step: Step) -> tuple[str, str]:
        base, each, people = step.operands
        arithmetic = f"{people} × {self._format_number(each)}"
        if base:
            arithmetic += f" + {self._format_number(base)}"
        return _("Assumed for a new account, by its occupants"), arithmetic

    def _describe_round_billed_step(self, step: Step) -> tuple[str, str]:
        size = Fraction(step.operands[1])
        rounding = describe_rounding(size, self.case.customer.billed_rounding, self.unit)
        before = self._format_first_operand(step)
        return _("The volume billed"), f"{before}, {rounding}"

    def _describe_days_step(self, step: Step) -> tuple[str, str]:
        if len(step.operands) == 1:
            return _("Days on that bill"), ""
        return _("Days on those bills"), " + ".join(map(number, step.operands))

    def _describe_daily_step(self, step: Step) -> tuple[str, str]:
        days = step.operands[1]
        label = _("Average daily use") + f" ({self.marks[-2]} ÷ {self.marks[-1]})"
        return label, f"{self._format_first_operand(step)} ÷ {number(days)}"

    def _describe_standard_days_step(self, step: Step) -> tuple[str, str]:
        daily = self._format_first_operand(step)
        days = number(step.operands[1])
        label = _("Average use in %(days)s days") % {"days": days}
        is_a_month = _DAYS_IN_SHORTEST_MONTH <= step.operands[1] <= _DAYS_IN_LONGEST_MONTH
        if is_a_month and self.case.utility.billing in ("monthly", "annual"):
            label = _("Average monthly use")
        return f"{label} ({self.marks[-1]} × {days})", f"{daily} × {days}"

    def _describe_factor_step(self, step: Step) -> tuple[str, str]:
        factor = step.operands[1]
        label = _("%(share)s of %(step)s")
        parts = {"share": percent(Fraction(factor)), "step": self.marks[-1]}
        return label % parts, self._format_multiplication_by_factor(step)

    def _describe_add_step(self, step: Step) -> tuple[str, str]:
        average, added = step.operands
        if added > 0:
            label = _("Plus %(volume)s")
            sign = "+"
            size = added
        else:
            label = _("Less %(volume)s, but not below zero")
            sign = "−"
            size = -added
        before = self._format_first_operand(step)
        arithmetic = f"{before} {sign} {self._format_number(size)}"
        if average + added < 0:
            arithmetic = _("%(volume)s is less than that") % {"volume": before}
        return label % {"volume": self._format_volume(size)}, arithmetic

    def _describe_round_step(self, step: Step) -> tuple[str, str]:
        rule = self.case.customer.average
        assert rule is not None
        size = Fraction(step.operands[1])
        rounding = describe_rounding(size, rule.rounding, self.unit)
        before = self._format_first_operand(step)
        if not is_average_shown_in_thousands(self.case, self.bill):
            return _("Your %(average)s") % self.average_name, f"{before}, {rounding}"
        self.in_thousands = True
        if rule.round_to == 10 and rule.rounding == "half_up":
            rounding = _("rounded to two places")
        label = localized(rule, "thousands_name")
        if not label:
            label = _("%(average)s, in thousands") % self.average_name
        return (
            f"{figures.capitalized(label)} ({self.marks[-1]} ÷ 1,000)",
            f"{before} ÷ 1,000, {rounding}",
        )

    def _describe_known_average_step(self, step: Step) -> tuple[str, str]:
        label = _("Your %(average)s") % self.average_name
        if any(each.parameter == "average" for each in self.case.estimated):
            return label, _("An estimate")
        return label, _("As you entered it")

    def _describe_assumed_average_step(self, step: Step) -> tuple[str, str]:
        return _("Your %(average)s") % self.average_name, _("Assumed for a new account")

    def _describe_floor_step(self, step: Step) -> tuple[str, str]:
        average, floor = step.operands
        label = _("Raised to the minimum of %(volume)s")
        if average >= floor:
            label = _("Not below the minimum of %(volume)s")
        parts = {"first": self._format_number(average), "second": self._format_number(floor)}
        arithmetic = _("The greater of %(first)s and %(second)s") % parts
        return label % {"volume": self._format_volume(floor)}, arithmetic

    def _describe_step_with_cap_labels(
        self, step: Step, within: str, lowered: str
    ) -> tuple[str, str]:
        volume, cap = step.operands
        label = within
        if volume > cap:
            label = lowered
        return label % {"volume": self._format_volume(cap)}, self._describe_lesser_of_two_volumes(
            step
        )

    def _describe_lesser_of_two_volumes(self, step: Step) -> str:
        first, second = map(self._format_number, step.operands)
        return _("The lesser of %(first)s and %(second)s") % {"first": first, "second": second}

    def _describe_cap_step(self, step: Step) -> tuple[str, str]:
        within = _("Within the cap of %(volume)s")
        lowered = _("Lowered to the cap of %(volume)s")
        return self._describe_step_with_cap_labels(step, within, lowered)

    def _describe_average_cap_step(self, step: Step) -> tuple[str, str]:
        within = _("Within the highest average allowed, %(volume)s")
        lowered = _("Lowered to the highest average allowed, %(volume)s")
        return self._describe_step_with_cap_labels(step, within, lowered)

    def _describe_new_account_cap_step(self, step: Step) -> tuple[str, str]:
        within = _("Within the new-account cap of %(volume)s")
        lowered = _("Lowered to the new-account cap of %(volume)s")
        return self._describe_step_with_cap_labels(step, within, lowered)

    def _describe_prorate_step(self, step: Step) -> tuple[str, str]:
        _average, standard, days = step.operands
        arithmetic = self._format_first_operand(step)
        if standard != 1:
            arithmetic += f" ÷ {number(standard)}"
        label = ngettext(
            "For the %(days)s day on this bill", "For the %(days)s days on this bill", int(days)
        )
        return label % {"days": days}, f"{arithmetic} × {days}"

    def _describe_months_billed_step(self, step: Step) -> tuple[str, str]:
        months = int(step.operands[1])
        label = ngettext("Times %(count)s month", "Times %(count)s months", months)
        return label % {"count": months}, f"{self._format_first_operand(step)} × {months}"

    def _describe_use_step(self, step: Step) -> tuple[str, str]:
        return _("Water used on this bill"), ""

    def _describe_credit_step(self, step: Step) -> tuple[str, str]:
        return _("Water used, less the credit meter"), self._format_subtraction(step)

    def _describe_below_floor_step(self, step: Step) -> tuple[str, str]:
        label = _("Use is within the lowest possible %(average)s, so use counts")
        return label % self.average_name, self._describe_lesser_of_two_volumes(step)

    def _describe_below_average_step(self, step: Step) -> tuple[str, str]:
        label = _("Use is below your %(average)s, so use counts")
        return label % self.average_name, self._describe_lesser_of_two_volumes(step)

    def _describe_not_below_average_step(self, step: Step) -> tuple[str, str]:
        label = _("Use is not below your %(average)s, so you are billed on that")
        return label % self.average_name, self._describe_lesser_of_two_volumes(step)

    def _describe_most_step(self, step: Step) -> tuple[str, str]:
        return _("The most that can be billed"), _("Lower use can be billed for less")

    def _describe_actual_factor_step(self, step: Step) -> tuple[str, str]:
        factor = step.operands[1]
        label = _("%(share)s of that use") % {"share": percent(Fraction(factor))}
        return label, self._format_multiplication_by_factor(step)

    def _describe_portion_step(self, step: Step) -> tuple[str, str]:
        top, above, up_to = step.operands
        parts = {
            "low": self._format_volume(above),
            "high": self._format_volume(up_to),
            "start": number(above),
        }
        if not above:
            return _("The part up to %(high)s") % parts, ""
        if up_to:
            label = _("The part from %(start)s to %(high)s")
        elif self._is_included_in_base_rate(above):
            label = _("Less the first %(low)s, included in the base rate")
        else:
            label = _("The part above %(low)s")
        if top <= above:
            return label % parts, _("Nothing is left to charge")
        return label % parts, self._format_subtraction(step)

    def _is_included_in_base_rate(self, volume: Fraction | int) -> bool:
        charges = self.case.schedule.charges_due(self.case.customer, self.case.usage.chosen)
        is_charged = any(charge.kind == "volume" and charge.above < volume for charge in charges)
        return not is_charged and any(charge.kind == "fixed" for charge in charges)
