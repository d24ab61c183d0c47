"""A bill's steps, each with its working in the resident's own numbers."""

from collections.abc import Callable
from operator import sub
from string import ascii_uppercase
from typing import NamedTuple

from calculator.wording.averaging import kept_bills, rounding_words
from calculator.wording.digits import MOST_PLACES, sufficient
from rates.engine import Bill, Step
from rates.engine.exact import Fraction, decimal_text, round_to
from rates.engine.units import SMALL_UNITS
from rates.inputs.case import Case
from rates.inputs.dates import slot_name
from rates.translation import gettext as _
from rates.translation import localized, ngettext
from rates.wording import figures
from rates.wording.figures import number, percent

# Steps whose working is a sum to do, as against a comparison or a figure that was given.
_ARITHMETIC = (
    "mean",
    "daily",
    "standard_days",
    "factor",
    "add",
    "prorate",
    "actual_factor",
    "bill_covers",
    "winters_mean",
)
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


def thousands(volume: Fraction | int, places: int = 7) -> str:
    return decimal_text(volume / _THOUSAND, places, 2, commas=True)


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
        if carried == shown or (self._is_for_a_day(step) and shown.startswith(carried)):
            carried = ""
        return WordedStep(mark, label, working, step.result, shown, unit, carried)

    def _result(self, step: Step) -> tuple[str, str]:
        if step.kind == "days":
            return number(step.result), _("days")
        if self.in_thousands:
            return thousands(step.result), figures.unit_name("kgal")
        if self._is_for_a_day(step):
            places = 2 if self.unit in SMALL_UNITS else 4
            unit = _("%(unit)s a day") % {"unit": figures.unit_name(self.unit)}
            return decimal_text(step.result, places, 2, commas=True), unit
        return figures.headline(step.result, self.unit), figures.unit_name(self.unit, step.result)

    def _is_for_a_day(self, step: Step) -> bool:
        """An average over one day stays a day's until it is prorated."""
        rule = self.case.customer.average
        if rule and rule.standard_days == 1 and step.kind not in ("sum", "prorate"):
            return step.kind in (each.kind for each in self.bill.average_steps)
        return step.kind == "daily"

    def _figure(self, value: Fraction | int) -> str:
        return thousands(value) if self.in_thousands else figures.precise(value, self.unit)

    def _figures(
        self, step: Step, work: Callable[..., Fraction], *volumes: Fraction | int
    ) -> list[str]:
        """The volumes, written so that `work` on their digits gives this step's result."""

        def outcome(*operands: Fraction) -> object:
            result = work(*operands)
            return self._figure(result), self._result(step._replace(result=result))[0]

        write = thousands if self.in_thousands else number
        shown = sufficient(volumes, figures.precise_places(self.unit), outcome)
        return [write(volume, MOST_PLACES) for volume in shown]

    def _times(self, step: Step, factor: Fraction | int) -> str:
        """The step's first operand, which is to be multiplied by this."""
        return self._figures(step, lambda volume: volume * factor, step.operands[0])[0]

    def _difference(self, step: Step) -> str:
        return " − ".join(self._figures(step, sub, *step.operands[:2]))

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
        terms = self._figures(step, lambda *volumes: sum(volumes, Fraction(0)), *step.operands)
        return figures.capitalized(which) or label % {"count": len(kept)}, " + ".join(terms)

    def _mean(self, step: Step) -> tuple[str, str]:
        count = step.operands[1]
        label = _("Average use per bill") + f" ({self.marks[-1]} ÷ {count})"
        return label, f"{self._times(step, 1 / Fraction(count))} ÷ {count}"

    def _bill_covers(self, step: Step) -> tuple[str, str]:
        _figure, covers, months = step.operands
        label = ngettext("Use in one month", "Use in %(count)s months", int(months))
        scaling = f"÷ {covers}" + ("" if months == 1 else f" × {months}")
        return (
            f"{label % {'count': months}} ({self.marks[-1]} {scaling})",
            f"{self._times(step, Fraction(months) / covers)} {scaling}",
        )

    def _winters_mean(self, step: Step) -> tuple[str, str]:
        count = len(step.operands)
        terms = self._figures(step, lambda *each: sum(each, Fraction(0)) / count, *step.operands)
        label = _("The mean of %(count)s winters") % {"count": figures.count_word(count)}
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
        before = self._figures(step, lambda v: round_to(v, size, direction), step.operands[0])[0]
        return _("The volume billed"), f"{before}, {rounding}"

    def _days(self, step: Step) -> tuple[str, str]:
        if len(step.operands) == 1:
            return _("Days on that bill"), ""
        return _("Days on those bills"), " + ".join(map(number, step.operands))

    def _daily(self, step: Step) -> tuple[str, str]:
        days = step.operands[1]
        label = _("Average daily use") + f" ({self.marks[-2]} ÷ {self.marks[-1]})"
        return label, f"{self._times(step, 1 / Fraction(days))} ÷ {number(days)}"

    def _standard_days(self, step: Step) -> tuple[str, str]:
        daily, days = self._times(step, step.operands[1]), number(step.operands[1])
        label = _("Average use in %(days)s days") % {"days": days}
        if self.case.utility.billing in ("monthly", "annual") and 28 <= step.operands[1] <= 31:
            label = _("Average monthly use")
        return f"{label} ({self.marks[-1]} × {days})", f"{daily} × {days}"

    def _factor(self, step: Step) -> tuple[str, str]:
        factor = step.operands[1]
        label = _("%(share)s of %(step)s")
        parts = {"share": percent(Fraction(factor)), "step": self.marks[-1]}
        return label % parts, f"{self._times(step, factor)} × {number(factor, 8)}"

    def _add(self, step: Step) -> tuple[str, str]:
        average, added = step.operands
        label = _("Plus %(volume)s") if added > 0 else _("Less %(volume)s, but not below zero")
        sign, size = ("+", added) if added > 0 else ("−", -added)
        before = self._figures(step, lambda volume: volume + added, average)[0]
        working = f"{before} {sign} {self._figure(size)}"
        if average + added < 0:
            working = _("%(volume)s is less than that") % {"volume": before}
        return label % {"volume": self._volume(size)}, working

    def _round(self, step: Step) -> tuple[str, str]:
        rule = self.case.customer.average
        assert rule is not None
        size = Fraction(step.operands[1])
        rounding = rounding_words(size, rule.rounding, self.unit)
        before = self._figures(step, lambda v: round_to(v, size, rule.rounding), step.operands[0])[
            0
        ]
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
        _average, standard, days = step.operands
        per_day = "" if standard == 1 else f" ÷ {number(standard)}"
        label = _("For the %(days)s days on this bill") % {"days": days}
        return label, f"{self._times(step, Fraction(days) / standard)}{per_day} × {days}"

    def _use(self, step: Step) -> tuple[str, str]:
        return _("Water used on this bill"), ""

    def _credit(self, step: Step) -> tuple[str, str]:
        return _("Water used, less the credit meter"), self._difference(step)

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
        return label, f"{self._times(step, factor)} × {number(factor, 8)}"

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
