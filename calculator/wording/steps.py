"""A bill's steps, each with its working in the resident's own numbers."""

from collections.abc import Callable
from string import ascii_uppercase
from typing import NamedTuple

from calculator.wording.averaging import kept_bills
from calculator.wording.digits import Digits
from calculator.wording.rounding import rounding_words
from rates.engine import Bill, Step
from rates.engine.exact import Fraction
from rates.inputs.case import Case
from rates.inputs.dates import slot_name
from rates.translation import gettext as _
from rates.translation import localized, ngettext
from rates.wording import figures
from rates.wording.figures import number, percent

# These do nothing to a volume that is already within its limit, or round.
_MAY_BE_IDLE = ("floor", "average_cap", "new_account_cap", "cap", "round_billed")


class WordedStep(NamedTuple):
    mark: str
    label: str
    working: str
    value: Fraction
    shown: str
    unit: str

    @property
    def unbroken_label(self) -> str:
        """So that a narrow screen does not break the line within "(A ÷ B)"."""
        words, bracket, formula = self.label.partition("(")
        return words + bracket + formula.replace(" ", "\xa0")


def worded_steps(case: Case, bill: Bill, digits: Digits, *, with_idle: bool) -> list[WordedStep]:
    """The averaging steps are lettered, which gives a notice's A, B, C by itself."""
    wording = _Wording(case, bill, digits)
    averaging = [step for step in bill.average_steps if with_idle or not _is_idle(step)]
    # Two charges on the same portion need it worked only once.
    rest = [step for step in dict.fromkeys(bill.volume_steps) if with_idle or not _is_idle(step)]
    return [*map(wording.step, averaging, ascii_uppercase), *(wording.step(s, "") for s in rest)]


def _is_idle(step: Step) -> bool:
    return step.kind in _MAY_BE_IDLE and step.result == step.operands[0]


def shown_in_thousands(case: Case, bill: Bill) -> bool:
    rule = case.customer.average
    was_rounded = any(step.kind == "round" for step in bill.average_steps)
    return bool(rule and rule.in_thousands and was_rounded and case.utility.unit == "gal")


class _Wording:
    """One method for each kind of step, giving its label and its working."""

    def __init__(self, case: Case, bill: Bill, digits: Digits) -> None:
        self.case = case
        self.digits = digits
        self.bill = bill
        self.unit = case.utility.unit
        self.average = {"average": figures.average_name(case.customer)}
        self.marks: list[str] = []
        self.in_thousands = False
        self.daily = [step.result for step in bill.average_steps if step.kind == "daily"]

    def step(self, step: Step, mark: str) -> WordedStep:
        word: Callable[[Step], tuple[str, str]] = getattr(self, f"_{step.kind}")
        label, working = word(step)
        self.marks.append(mark)
        return WordedStep(mark, label, working, step.result, *self._result(step))

    def _result(self, step: Step) -> tuple[str, str]:
        if step.kind == "days":
            return number(step.result), _("day") if step.result == 1 else _("days")
        if self.in_thousands:
            return self._figure(step.result), figures.unit_name("kgal")
        if self._is_for_a_day(step):
            unit = _("%(unit)s a day") % {"unit": figures.unit_name(self.unit)}
            return self._figure(step.result), unit
        return self._figure(step.result), figures.unit_name(self.unit, step.result)

    def _is_for_a_day(self, step: Step) -> bool:
        """An average over one day stays a day's until it is prorated."""
        rule = self.case.customer.average
        if rule and rule.standard_days == 1 and step.kind not in ("sum", "prorate"):
            return step.kind in (each.kind for each in self.bill.average_steps)
        return step.kind == "daily"

    def _figure(self, value: Fraction | int) -> str:
        if self.in_thousands:
            return self.digits.in_thousands(value)
        # As a notice prints a day's use: 287.70.
        return self.digits.written(value, 2 if value in self.daily else 0)

    def _first(self, step: Step) -> str:
        return self._figure(step.operands[0])

    def _difference(self, step: Step) -> str:
        return " − ".join(map(self._figure, step.operands[:2]))

    def _volume(self, value: Fraction | int) -> str:
        return figures.exact_volume(value, self.unit)

    def _sum(self, step: Step) -> tuple[str, str]:
        bills, rule = self.bill.winter_bills, self.case.customer.average
        kept = [entry.bill.month for entry in bills if entry.fate == "kept"]
        counting = sum(entry.fate not in ("zero", "too_small") for entry in bills)
        which = kept_bills(rule, counting) if rule and len(kept) < counting else ""
        if which and rule and rule.rank_by == "daily_use":
            which = _("%(kept)s, by use a day") % {"kept": which}
        if len(kept) == 1:
            label = _("Water on your %(month)s bill") % {"month": slot_name(kept[0])}
            return figures.capitalized(which) or label, ""
        label = _("Water on the %(count)s bills")
        if len(kept) < len(bills):
            label = _("Water on the %(count)s bills kept")
        terms = map(self._figure, step.operands)
        return figures.capitalized(which) or label % {"count": len(kept)}, " + ".join(terms)

    def _mean(self, step: Step) -> tuple[str, str]:
        count = step.operands[1]
        label = _("Average use per bill") + f" ({self.marks[-1]} ÷ {count})"
        return label, f"{self._first(step)} ÷ {count}"

    def _bill_covers(self, step: Step) -> tuple[str, str]:
        _figure, covers, months = step.operands
        label = ngettext("Use in one month", "Use in %(count)s months", int(months))
        scaling = f"÷ {covers}" + ("" if months == 1 else f" × {months}")
        return (
            f"{label % {'count': months}} ({self.marks[-1]} {scaling})",
            f"{self._first(step)} {scaling}",
        )

    def _winters_mean(self, step: Step) -> tuple[str, str]:
        count = len(step.operands)
        terms = map(self._figure, step.operands)
        label = _("The average of %(count)s winters") % {"count": figures.count_word(count)}
        return label, f"({' + '.join(terms)}) ÷ {count}"

    def _winters_lowest(self, step: Step) -> tuple[str, str]:
        count = figures.count_word(len(step.operands))
        listed = figures.listed([self._figure(figure) for figure in step.operands])
        label = _("The lowest of %(count)s winters") % {"count": count}
        return label, _("The lowest of %(figures)s") % {"figures": listed}

    def _too_low(self, step: Step) -> tuple[str, str]:
        label = _("Set aside, because it is not above %(volume)s")
        return label % {"volume": self._volume(step.operands[1])}, ""

    def _occupants(self, step: Step) -> tuple[str, str]:
        base, each, people = step.operands
        working = f"{people} × {self._figure(each)}" + (f" + {self._figure(base)}" if base else "")
        return _("Assumed for a new account, by its occupants"), working

    def _round_billed(self, step: Step) -> tuple[str, str]:
        size, direction = Fraction(step.operands[1]), self.case.customer.billed_rounding
        rounding = rounding_words(size, direction, self.unit)
        before = self._first(step)
        return _("The volume billed"), f"{before}, {rounding}"

    def _days(self, step: Step) -> tuple[str, str]:
        if len(step.operands) == 1:
            return _("Days on that bill"), ""
        return _("Days on those bills"), " + ".join(map(number, step.operands))

    def _daily(self, step: Step) -> tuple[str, str]:
        days = step.operands[1]
        label = _("Average daily use") + f" ({self.marks[-2]} ÷ {self.marks[-1]})"
        return label, f"{self._first(step)} ÷ {number(days)}"

    def _standard_days(self, step: Step) -> tuple[str, str]:
        daily, days = self._first(step), number(step.operands[1])
        label = _("Average use in %(days)s days") % {"days": days}
        if self.case.utility.billing in ("monthly", "annual") and 28 <= step.operands[1] <= 31:
            label = _("Average monthly use")
        return f"{label} ({self.marks[-1]} × {days})", f"{daily} × {days}"

    def _factor(self, step: Step) -> tuple[str, str]:
        factor = step.operands[1]
        label = _("%(share)s of %(step)s")
        parts = {"share": percent(Fraction(factor)), "step": self.marks[-1]}
        return label % parts, f"{self._first(step)} × {number(factor, 8)}"

    def _add(self, step: Step) -> tuple[str, str]:
        average, added = step.operands
        label = _("Plus %(volume)s") if added > 0 else _("Less %(volume)s, but not below zero")
        sign, size = ("+", added) if added > 0 else ("−", -added)
        before = self._first(step)
        working = f"{before} {sign} {self._figure(size)}"
        if average + added < 0:
            working = _("%(volume)s is less than that") % {"volume": before}
        return label % {"volume": self._volume(size)}, working

    def _round(self, step: Step) -> tuple[str, str]:
        rule = self.case.customer.average
        assert rule is not None
        size = Fraction(step.operands[1])
        rounding = rounding_words(size, rule.rounding, self.unit)
        before = self._first(step)
        if not shown_in_thousands(self.case, self.bill):
            return _("Your %(average)s") % self.average, f"{before}, {rounding}"
        self.in_thousands = True
        if rule.round_to == 10 and rule.rounding == "half_up":
            rounding = _("rounded to two places")
        label = localized(rule, "thousands_name") or _("%(average)s, in thousands") % self.average
        return (
            f"{figures.capitalized(label)} ({self.marks[-1]} ÷ 1,000)",
            f"{before} ÷ 1,000, {rounding}",
        )

    def _known_average(self, step: Step) -> tuple[str, str]:
        label = _("Your %(average)s") % self.average
        if any(each.parameter == "average" for each in self.case.estimated):
            return label, _("An estimate")
        return label, _("As you entered it")

    def _assumed_average(self, step: Step) -> tuple[str, str]:
        return _("Your %(average)s") % self.average, _("Assumed for a new account")

    def _floor(self, step: Step) -> tuple[str, str]:
        average, floor = step.operands
        label = _("Raised to the minimum of %(volume)s")
        if average >= floor:
            label = _("Not below the minimum of %(volume)s")
        parts = {"first": self._figure(average), "second": self._figure(floor)}
        working = _("The greater of %(first)s and %(second)s") % parts
        return label % {"volume": self._volume(floor)}, working

    def _limited(self, step: Step, within: str, lowered: str) -> tuple[str, str]:
        volume, cap = step.operands
        label = (lowered if volume > cap else within) % {"volume": self._volume(cap)}
        return label, self._lesser(step)

    def _lesser(self, step: Step) -> str:
        first, second = map(self._figure, step.operands)
        return _("The lesser of %(first)s and %(second)s") % {"first": first, "second": second}

    def _cap(self, step: Step) -> tuple[str, str]:
        within, lowered = _("Within the cap of %(volume)s"), _("Lowered to the cap of %(volume)s")
        return self._limited(step, within, lowered)

    def _average_cap(self, step: Step) -> tuple[str, str]:
        within = _("Within the highest average allowed, %(volume)s")
        return self._limited(step, within, _("Lowered to the highest average allowed, %(volume)s"))

    def _new_account_cap(self, step: Step) -> tuple[str, str]:
        within = _("Within the new-account cap of %(volume)s")
        return self._limited(step, within, _("Lowered to the new-account cap of %(volume)s"))

    def _prorate(self, step: Step) -> tuple[str, str]:
        _average, standard, days = step.operands
        per_day = "" if standard == 1 else f" ÷ {number(standard)}"
        label = ngettext(
            "For the %(days)s day on this bill", "For the %(days)s days on this bill", int(days)
        )
        return label % {"days": days}, f"{self._first(step)}{per_day} × {days}"

    def _months_billed(self, step: Step) -> tuple[str, str]:
        months = int(step.operands[1])
        label = ngettext("Times %(count)s month", "Times %(count)s months", months)
        return label % {"count": months}, f"{self._first(step)} × {months}"

    def _use(self, step: Step) -> tuple[str, str]:
        return _("Water used on this bill"), ""

    def _credit(self, step: Step) -> tuple[str, str]:
        return _("Water used, less the credit meter"), self._difference(step)

    def _below_floor(self, step: Step) -> tuple[str, str]:
        label = _("Use is within the lowest possible %(average)s, so use counts")
        return label % self.average, self._lesser(step)

    def _below_average(self, step: Step) -> tuple[str, str]:
        return _("Use is below your %(average)s, so use counts") % self.average, self._lesser(step)

    def _not_below_average(self, step: Step) -> tuple[str, str]:
        label = _("Use is not below your %(average)s, so you are billed on that")
        return label % self.average, self._lesser(step)

    def _most(self, step: Step) -> tuple[str, str]:
        return _("The most that can be billed"), _("Lower use can be billed for less")

    def _actual_factor(self, step: Step) -> tuple[str, str]:
        factor = step.operands[1]
        label = _("%(share)s of that use") % {"share": percent(Fraction(factor))}
        return label, f"{self._first(step)} × {number(factor, 8)}"

    def _portion(self, step: Step) -> tuple[str, str]:
        top, above, up_to = step.operands
        parts = {"low": self._volume(above), "high": self._volume(up_to), "start": number(above)}
        if not above:
            return _("The part up to %(high)s") % parts, ""
        if up_to:
            label = _("The part from %(start)s to %(high)s")
        elif self._base_includes(above):
            label = _("Less the first %(low)s, included in the base rate")
        else:
            label = _("The part above %(low)s")
        if top <= above:
            return label % parts, _("Nothing is left to charge")
        return label % parts, self._difference(step)

    def _base_includes(self, volume: Fraction | int) -> bool:
        charges = self.case.schedule.charges_due(self.case.customer, self.case.usage.chosen)
        is_charged = any(charge.kind == "volume" and charge.above < volume for charge in charges)
        return not is_charged and any(charge.kind == "fixed" for charge in charges)
