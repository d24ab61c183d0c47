"""Calculating a sewer bill: first the average, then the billed volume, and then the charges."""

from collections.abc import Sequence
from typing import Literal

from rates.engine.average import limited_average, own_average
from rates.engine.averaging import Average
from rates.engine.bill import Bill, CountedBill, Line, Usage
from rates.engine.charges import price_volume
from rates.engine.exact import ONE, ZERO, Fraction, round_to
from rates.engine.rules import Chosen, CustomerClass, Rules
from rates.engine.trace import Trace, Untraced
from rates.engine.units import usual_days

# This is a cache of bills' lines and totals, for one rate schedule. Each key holds the billed
# volume and everything else that the price depends on.
Priced = dict[tuple[object, ...], tuple[tuple[Line, ...], Fraction]]
_MOST_PRICED = 16_000


def estimate(
    rules: Rules, usage: Usage, *, with_steps: bool = True, priced: Priced | None = None
) -> Bill:
    """Return the sewer bill for this usage, which must hold the inputs that `needs` asks for.

    To calculate many bills under the same rules, turn off `with_steps` and pass each call the
    same dictionary as `priced`. Each saves about a tenth of a bulk run or less, but both are
    released arguments, so they stay.
    """
    if with_steps:
        return _Calculation(rules, usage, Trace()).make_bill(None)
    return _Calculation(rules, usage, Untraced()).make_bill(priced)


def find_billed_volume(rules: Rules, usage: Usage) -> Fraction | None:
    """Return the billed volume that `estimate` would find, without applying any prices."""
    return _Calculation(rules, usage, Untraced()).find_billed_volume()


def price_billed(
    rules: Rules,
    customer: CustomerClass,
    volume: Fraction | None,
    units: int | None,
    trace: Trace,
    *,
    chosen: Chosen | None,
    days: int,
) -> tuple[tuple[Line, ...], Fraction]:
    """Return the lines and total for a billed volume, which is None for a flat amount."""
    if volume is None and customer.basis != "actual":
        amount = customer.for_units(units).new_account.amount or ZERO
        return (Line("flat", amount, ONE),), amount
    return price_volume(rules, customer, volume or ZERO, units, trace, chosen=chosen, days=days)


def is_below_any_average(customer: CustomerClass, usage: Usage) -> bool:
    """Return True if this bill is on its own use whatever the winter was, because of a floor."""
    rule = customer.sewer_average
    if rule is None or rule.floor is None or rule.may_lapse:
        return False
    if customer.basis != "lesser" or usage.use is None:
        return False

    use = usage.use
    if usage.credit and customer.credit_meter:
        use -= usage.credit
    lowest = _find_lowest_possible_average(rule, usage.days)
    return use < lowest or (use == lowest and customer.actual_factor == 1)


def _find_lowest_possible_average(rule: Average, days: int | None) -> Fraction:
    return limited_average(rule, ZERO, days, Untraced()) * (rule.months_billed or 1)


class _Calculation:
    """One bill's calculation, and the results that it gathers along the way."""

    is_maximum = False
    winter_bills: Sequence[CountedBill] = ()
    rounded_average: Fraction | None = None
    average: Fraction | None = None
    averaging_steps = 0

    def __init__(self, rules: Rules, usage: Usage, trace: Trace) -> None:
        customer = rules.customer(usage.customer)
        if customer is None:
            raise ValueError(f"These rules have no class {usage.customer!r}.")
        self.rules = rules
        self.customer = customer.for_units(usage.units)
        self.usage = usage
        self.trace = trace

    def make_bill(self, priced: Priced | None) -> Bill:
        trace = self.trace
        volume = self.find_billed_volume()
        if volume is None or priced is None:
            lines, total = self._price_volume(volume)
        else:
            lines, total = self._price_volume_with_cache(volume, priced)

        kind: Literal["bill", "maximum"] = "bill"
        if self.is_maximum:
            kind = "maximum"
        steps = tuple(trace.steps)
        return Bill(
            kind,
            total,
            lines,
            volume,
            self.average,
            self.rounded_average,
            tuple(self.winter_bills),
            steps[: self.averaging_steps],
            steps[self.averaging_steps :],
            frozenset(trace.facts),
        )

    def find_billed_volume(self) -> Fraction | None:
        volume = self._find_uncapped_volume()
        if volume is None:
            return None
        return self.trace.capped("cap", volume, self.customer.cap)

    def _price_volume(self, volume: Fraction | None) -> tuple[tuple[Line, ...], Fraction]:
        usage = self.usage
        days = usage.days or usual_days(usage.billing)
        return price_billed(
            self.rules,
            self.customer,
            volume,
            usage.units,
            self.trace,
            chosen=usage.chosen,
            days=days,
        )

    def _price_volume_with_cache(
        self, volume: Fraction, priced: Priced
    ) -> tuple[tuple[Line, ...], Fraction]:
        usage = self.usage
        chosen = usage.chosen or {}
        key = (
            *volume.as_integer_ratio(),
            usage.customer,
            usage.units,
            usage.days,
            usage.billing,
            *chosen.items(),
        )
        found = priced.get(key)
        if found is None:
            found = self._price_volume(volume)
            if len(priced) < _MOST_PRICED:
                priced[key] = found
        return found

    def _find_uncapped_volume(self) -> Fraction | None:
        """Return the volume before the class's cap, or None if the bill is a flat amount."""
        usage = self.usage
        rule = self.customer.average
        trace = self.trace
        if rule is None or self.customer.basis == "actual":
            return self._find_volume_without_average()
        if not self.customer.in_season(usage.date):
            trace.facts.add("out_of_season")
            if usage.use is not None:
                return self._find_volume_from_use(self._find_use_after_credit())
            self.is_maximum = True
        if usage.new_account:
            return self._find_new_account_volume(rule)
        if not usage.bills and usage.average is None and is_below_any_average(self.customer, usage):
            trace.facts.add("lesser")
            use = self._find_use_after_credit()
            lowest = _find_lowest_possible_average(rule, usage.days)
            return self._find_volume_from_use(trace.step("below_floor", use, use, lowest))
        average, self.winter_bills = own_average(rule, usage, trace)
        self.averaging_steps = len(trace.steps)
        if average is None:
            return self._find_new_account_volume(rule)
        return self._find_volume_from_average(rule, average)

    def _find_volume_without_average(self) -> Fraction | None:
        usage = self.usage
        rule = self.customer.average
        if rule and not usage.new_account:
            # Only the water tiers use this average, so its steps are not the sewer bill's.
            average, _bills = own_average(rule, usage, Untraced())
            if average is not None:
                self.average = limited_average(rule, average, usage.days, Untraced())
        if usage.use is None and self.rules.is_flat_rate(self.customer, usage.chosen):
            return None
        return self._find_volume_from_use(self._find_use_after_credit())

    def _find_new_account_volume(self, rule: Average) -> Fraction | None:
        terms = self.customer.new_account
        trace = self.trace
        trace.facts.add("new_account")
        if terms.basis == "flat":
            return None
        if terms.basis == "assumed_average":
            return self._find_volume_from_average(rule, self._find_assumed_average())

        cap = self.customer.new_account_cap
        if self.usage.use is None and cap:
            self.is_maximum = True
            return trace.step("most", cap)
        volume = self._find_volume_from_use(self._find_use_after_credit(), terms.factor)
        return trace.capped("new_account_cap", volume, terms.cap)

    def _find_assumed_average(self) -> Fraction:
        terms = self.customer.new_account
        occupants = self.usage.occupants
        base = terms.volume or ZERO
        each = terms.per_occupant
        if each is None:
            return self.trace.step("assumed_average", base)
        if occupants is None:
            raise ValueError("A new account is billed by its occupants, which the usage lacks.")
        return self.trace.step("occupants", base + each * occupants, base, each, occupants)

    def _find_volume_from_average(self, rule: Average, rounded: Fraction) -> Fraction:
        trace = self.trace
        self.rounded_average = rounded
        average = limited_average(rule, rounded, self.usage.days, trace)
        self.average = average
        months = rule.months_billed
        if months:
            average = trace.step("months_billed", average * months, average, months)
        self.averaging_steps = len(trace.steps)
        if self.customer.basis == "average":
            return self._round_billed_volume(average)

        trace.facts.add("lesser")
        if self.usage.use is None:
            self.is_maximum = True
            most = trace.step("most", average)
            # Where over 100% of use is billed, use just under the average costs more than it.
            if self.customer.actual_factor > 1:
                return self._find_volume_from_use(most)
            return self._round_billed_volume(most)
        use = self._find_use_after_credit()
        if use < average:
            return self._find_volume_from_use(trace.step("below_average", use, use, average))
        return self._round_billed_volume(trace.step("not_below_average", average, use, average))

    def _find_use_after_credit(self) -> Fraction:
        use = self.usage.use
        credit = self.usage.credit
        if use is None:
            raise ValueError("This bill depends on its own use, which the usage lacks.")
        if credit and self.customer.credit_meter:
            return self.trace.step("credit", use - credit, use, credit)
        return self.trace.step("use", use)

    def _find_volume_from_use(self, use: Fraction, factor: Fraction | None = None) -> Fraction:
        self.trace.facts.add("actual")
        factor = factor or self.customer.actual_factor
        if factor != 1:
            use = self.trace.step("actual_factor", use * factor, use, factor)
        return self._round_billed_volume(use)

    def _round_billed_volume(self, volume: Fraction) -> Fraction:
        step = self.customer.round_billed_to
        if step is None:
            return volume
        rounded = round_to(volume, step, self.customer.billed_rounding)
        return self.trace.step("round_billed", rounded, volume, step)
