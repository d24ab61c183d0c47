"""A bill's steps, each with its working in the resident's own numbers."""

from collections.abc import Callable
from string import ascii_uppercase
from typing import NamedTuple

from calculator.language import localized
from calculator.wording import figures
from calculator.wording.figures import number, percent
from rates.engine import Average, Bill, Fraction, Step
from rates.engine.exact import decimal_text
from rates.engine.units import SMALL_UNITS, Unit
from rates.inputs.case import Case
from rates.inputs.dates import month_name
from rates.translation import gettext as _

# Steps whose working is a sum to do, as against a comparison or a figure that was given.
_ARITHMETIC = ("mean", "daily", "standard_days", "factor", "add", "prorate", "actual_factor")
_THOUSAND = Fraction(1000)


class WordedStep(NamedTuple):
    mark: str
    label: str
    working: str
    value: Fraction
    shown: str
    unit: str
    # The result to more places, where `shown` is rounded and the next step needs them.
    carried: str

    @property
    def unbroken_label(self) -> str:
        """So that a narrow screen does not break the line within "(A ÷ B)"."""
        words, bracket, formula = self.label.partition("(")
        return words + bracket + formula.replace(" ", "\xa0")

    @property
    def sum(self) -> str:
        return f"{self.working} = {self.carried}" if self.carried else self.working


def worded_steps(case: Case, bill: Bill) -> list[WordedStep]:
    """The averaging steps are lettered, which gives a notice's A, B, C by itself."""
    wording = _Wording(case, bill)
    steps = list(map(wording.step, bill.average_steps, ascii_uppercase))
    # Two charges on the same portion need it worked only once.
    return steps + [wording.step(step, "") for step in dict.fromkeys(bill.volume_steps)]


def shown_in_thousands(case: Case, bill: Bill) -> bool:
    rule = case.customer.average
    was_rounded = any(step.kind == "round" for step in bill.average_steps)
    return bool(rule and rule.in_thousands and was_rounded and case.utility.unit == "gal")


def thousands(volume: Fraction | int) -> str:
    return decimal_text(volume / _THOUSAND, 7, 2, commas=True)


def rounding_words(rule: Average, unit: Unit) -> str:
    if rule.round_to == 1:
        return {
            "half_up": _("rounded to the nearest %(unit)s"),
            "up": _("rounded up to the next %(unit)s"),
            "down": _("rounded down to the last full %(unit)s"),
        }[rule.rounding] % {"unit": figures.unit_name(unit, 1)}
    step = figures.exact_volume(rule.round_to or Fraction(1), unit)
    return {
        "half_up": _("rounded to the nearest %(step)s"),
        "up": _("rounded up to the next %(step)s"),
        "down": _("rounded down to the last full %(step)s"),
    }[rule.rounding] % {"step": step}


class _Wording:
    """One method for each kind of step, giving its label and its working."""

    def __init__(self, case: Case, bill: Bill) -> None:
        self.case = case
        self.bill = bill
        self.unit = case.utility.unit
        self.average = {"average": figures.average_name(case.customer)}
        self.marks: list[str] = []
        self.in_thousands = False

    def step(self, step: Step, mark: str) -> WordedStep:
        word: Callable[[Step], tuple[str, str]] = getattr(self, f"_{step.kind}")
        label, working = word(step)
        self.marks.append(mark)
        shown, unit = self._result(step)
        carried = self._figure(step.result) if step.kind in _ARITHMETIC else shown
        if carried == shown or (step.kind == "daily" and shown.startswith(carried)):
            carried = ""
        return WordedStep(mark, label, working, step.result, shown, unit, carried)

    def _result(self, step: Step) -> tuple[str, str]:
        if step.kind == "days":
            return number(step.result), _("days")
        if step.kind == "daily":
            places = 2 if self.unit in SMALL_UNITS else 4
            unit = _("%(unit)s a day") % {"unit": figures.unit_name(self.unit)}
            return decimal_text(step.result, places, 2, commas=True), unit
        if self.in_thousands:
            return thousands(step.result), figures.unit_name("kgal")
        return figures.headline(step.result, self.unit), figures.unit_name(self.unit, step.result)

    def _figure(self, value: Fraction | int) -> str:
        return thousands(value) if self.in_thousands else figures.precise(value, self.unit)

    def _volume(self, value: Fraction | int) -> str:
        return figures.exact_volume(value, self.unit)

    def _sum(self, step: Step) -> tuple[str, str]:
        kept = [entry.bill.month for entry in self.bill.winter_bills if entry.fate == "kept"]
        if len(kept) == 1:
            return _("Water on your %(month)s bill") % {"month": month_name(kept[0])}, ""
        label = _("Water on the %(count)s bills")
        if len(kept) < len(self.bill.winter_bills):
            label = _("Water on the %(count)s bills kept")
        return label % {"count": len(kept)}, " + ".join(map(self._figure, step.operands))

    def _mean(self, step: Step) -> tuple[str, str]:
        total, count = step.operands
        label = _("Average use per bill")
        return f"{label} ({self.marks[-1]} ÷ {count})", f"{self._figure(total)} ÷ {count}"

    def _days(self, step: Step) -> tuple[str, str]:
        if len(step.operands) == 1:
            return _("Days on that bill"), ""
        return _("Days on those bills"), " + ".join(map(number, step.operands))

    def _daily(self, step: Step) -> tuple[str, str]:
        total, days = step.operands
        label = _("Average daily use") + f" ({self.marks[-2]} ÷ {self.marks[-1]})"
        return label, f"{self._figure(total)} ÷ {number(days)}"

    def _standard_days(self, step: Step) -> tuple[str, str]:
        daily, days = step.operands[0], number(step.operands[1])
        label = _("Average use in %(days)s days") % {"days": days}
        if self.case.utility.billing == "monthly" and 28 <= step.operands[1] <= 31:
            label = _("Average monthly use")
        return f"{label} ({self.marks[-1]} × {days})", f"{self._figure(daily)} × {days}"

    def _factor(self, step: Step) -> tuple[str, str]:
        average, factor = step.operands
        label = _("%(share)s of %(step)s")
        parts = {"share": percent(Fraction(factor)), "step": self.marks[-1]}
        return label % parts, f"{self._figure(average)} × {number(factor, 8)}"

    def _add(self, step: Step) -> tuple[str, str]:
        average, added = step.operands
        label = _("Plus %(volume)s") if added > 0 else _("Less %(volume)s, but not below zero")
        sign, size = ("+", added) if added > 0 else ("−", -added)
        working = f"{self._figure(average)} {sign} {self._figure(size)}"
        return label % {"volume": self._volume(size)}, working

    def _round(self, step: Step) -> tuple[str, str]:
        rule = self.case.customer.average
        assert rule is not None
        before, rounding = self._figure(step.operands[0]), rounding_words(rule, self.unit)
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
        return _("Your %(average)s") % self.average, _("As you entered it")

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
        average, standard, days = step.operands
        per_day = "" if standard == 1 else f" ÷ {number(standard)}"
        label = _("For the %(days)s days on this bill") % {"days": days}
        return label, f"{self._figure(average)}{per_day} × {days}"

    def _use(self, step: Step) -> tuple[str, str]:
        return _("Water used on this bill"), ""

    def _credit(self, step: Step) -> tuple[str, str]:
        return _("Water used, less the credit meter"), " − ".join(map(self._figure, step.operands))

    def _below_average(self, step: Step) -> tuple[str, str]:
        return _("Use is below your %(average)s, so use counts") % self.average, self._lesser(step)

    def _not_below_average(self, step: Step) -> tuple[str, str]:
        label = _("Use is not below your %(average)s, so you are billed on that")
        return label % self.average, self._lesser(step)

    def _most(self, step: Step) -> tuple[str, str]:
        return _("The most that can be billed"), _("Lower use would be billed for less")

    def _actual_factor(self, step: Step) -> tuple[str, str]:
        use, factor = step.operands
        label = _("%(share)s of that use") % {"share": percent(Fraction(factor))}
        return label, f"{self._figure(use)} × {number(factor, 8)}"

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
        return label % parts, f"{self._figure(top)} − {self._figure(above)}"

    def _base_includes(self, volume: Fraction | int) -> bool:
        charges = self.case.schedule.charges_for(self.case.customer)
        is_charged = any(charge.kind == "volume" and charge.above < volume for charge in charges)
        return not is_charged and any(charge.kind == "fixed" for charge in charges)
