"""Finds an example bill that shows what a change to the rates does.

It tries sample accounts, called probes, at every threshold of the rules, and quotes the one whose
bill changes most.
"""

from collections.abc import Iterator, Sequence
from datetime import date
from itertools import product
from typing import NamedTuple

from calculator.wording.prices import name_chosen_options
from rates.engine import Charge, CustomerClass, Usage, WinterBill, estimate, whole_bill
from rates.engine.exact import ONE, ZERO, Fraction, round_to
from rates.engine.kinds import figures_of
from rates.engine.rules import Chosen, Rules
from rates.engine.units import DAYS_A_MONTH, MONTHS, MONTHS_PER_READING, convert, usual_days
from rates.inputs.dates import MONTH_WORDS, month_name
from rates.ratefile.schema import Profile
from rates.wording import figures
from rates.wording.figures import dollars

# A sample bill needs a date, of which only the month matters.
SAMPLE_YEAR = 2001
# These volumes are in gallons a month.
_TYPICAL_USE = 6000
_HIGH_USE = 20_000
_LEVELS = (0, 500, 3000, _TYPICAL_USE, _HIGH_USE, 60_000)
_GALLONS_PAST_AN_EDGE = 137
_OCCUPANTS = 3
_MANY_UNITS = 4
_MOST_CLASSES = 4
_MOST_SETS_OF_ANSWERS = 6
_EXTRA_DAYS = 3
_EARLIER_WINTERS = 4
# July comes first, because a summer bill is the most likely to use the winter average.
_MONTHS_TO_TRY = (7, 6, 5, 4, 3, 2, 1, 8, 9, 10, 11, 12)
_SEPTEMBER = 9
# The work grows with the number of bills times the number of charges, and this number limits it.
_MOST_CHARGES_PRICED = 12_000
# A habit is a way in which a sample account differs from one that uses the same on every bill.
_HABITS = {
    "even": "",
    "rising": "with winter bills that grow through the winter",
    "falling": "with winter bills that shrink through the winter",
    "gap": "with no use on the first winter bill",
    "low use": "with half of that used on this bill",
    "high use": "with twice that used on this bill",
    "credit": "with half of this bill's use on a credit meter",
    "days": "with bills of uneven lengths",
    "earlier": "with earlier winters of twice that",
    "new": "a new account",
}


class SampleAccount(NamedTuple):
    """A sample account, whose bill is calculated under the old and the new rules."""

    customer: str
    chosen: Chosen
    month: int
    units: int
    habit: str
    volume: Fraction


def describe_most_affected_sample_bill(
    utility: Profile, old: Rules, new: Rules, one_change: Rules | None = None
) -> str:
    """Describe the account that a change affects most, with its real bill before and after.

    `one_change` is the old rules with a single change made. It only picks the account, since
    nobody would ever get its bills.
    """
    changed = one_change or new
    is_whole = old.other_charges != changed.other_charges
    for probes in _group_sample_accounts_by_use_pattern(utility, old, new, changed):
        largest = ZERO
        quote = ""
        for probe in probes:
            before = _calculate_sample_bill(utility, old, probe, is_whole)
            alone = _calculate_sample_bill(utility, changed, probe, is_whole)
            if before is None or alone is None or abs(alone - before) <= largest:
                continue
            after = _calculate_sample_bill(utility, new, probe, is_whole)
            if after is None:
                continue
            largest = abs(alone - before)
            bill = "the sewer bill"
            if is_whole:
                bill = "the whole bill"
            account = _describe_sample_account(utility, old, new, probe)
            quote = f"For {account}, {bill} goes from {dollars(before)} to {dollars(after)}"
            if after != alone:
                quote += ", counting every change on that date"
            quote += "."
        if quote:
            return quote
    return ""


def _group_sample_accounts_by_use_pattern(
    utility: Profile, old: Rules, new: Rules, changed: Rules
) -> list[list[SampleAccount]]:
    """Return the sample accounts in three groups: ordinary, uneven, and very high use.

    A later group is tried only if no bill in an earlier group changes.
    """
    probes = list(_list_sample_accounts(utility, old, new, changed))
    most = _MOST_CHARGES_PRICED // (len(new.charges) + len(new.other_charges))
    high_use = convert_gallons_to_round_volume(
        utility, _HIGH_USE * MONTHS_PER_READING[utility.billing]
    )

    ordinary = []
    uneven = []
    very_high = []
    stride = 1 + len(probes) // most
    for probe in probes[::stride]:
        if probe.volume > high_use:
            very_high.append(probe)
        elif probe.habit != "even":
            uneven.append(probe)
        else:
            ordinary.append(probe)
    return [ordinary, uneven, very_high]


def _list_sample_accounts(
    utility: Profile, old: Rules, new: Rules, changed: Rules
) -> Iterator[SampleAccount]:
    sets_of_answers = _list_answer_sets_to_try(old, new, changed)
    for before, after in _list_affected_classes(old, new, changed):
        volumes = _list_volumes_to_try(utility, (old, before), (changed, after))
        months = _list_months_billed_differently((old, before), (changed, after))
        units = [1]
        if before.limits_per_living_unit != after.limits_per_living_unit:
            units.append(_MANY_UNITS)

        habits = list(_HABITS)
        if before == after:
            # The class's billed volumes are the same as before, so only a few habits can matter.
            habits = ["even", "days", "new"]
            if old.other_charges != changed.other_charges:
                habits.append("high use")
        for account in product(sets_of_answers, months, units, habits, volumes):
            yield SampleAccount(after.slug, *account)


def _list_affected_classes(
    old: Rules, new: Rules, changed: Rules
) -> list[tuple[CustomerClass, CustomerClass]]:
    affected = []
    for after in changed.classes:
        before = old.customer(after.slug)
        if before is None or new.customer(after.slug) is None:
            continue
        if before != after or _list_charges_paid_by_class(
            old, before
        ) != _list_charges_paid_by_class(changed, after):
            affected.append((before, after))
        if len(affected) == _MOST_CLASSES:
            break
    return affected


def _list_charges_paid_by_class(rules: Rules, customer: CustomerClass) -> list[Charge]:
    return [*rules.charges_for(customer), *rules.other_charges_for(customer)]


def _list_months_billed_differently(*sides: tuple[Rules, CustomerClass]) -> list[int]:
    """Return one month for each way in which bills are calculated, those in season first."""
    month_by_pattern: dict[tuple[bool, ...], int] = {}
    for month in _MONTHS_TO_TRY:
        pattern = []
        for rules, customer in sides:
            pattern.append(customer.in_season(date(SAMPLE_YEAR, month, 1)))
            pattern += [MONTHS[month - 1] in charge.months for charge in rules.other_charges]
        month_by_pattern.setdefault(tuple(pattern), month)

    _rules, customer = sides[-1]
    months = month_by_pattern.values()
    return sorted(months, key=lambda month: not customer.in_season(date(SAMPLE_YEAR, month, 1)))


def _list_answer_sets_to_try(old: Rules, new: Rules, changed: Rules) -> list[Chosen]:
    """Return the usual answers, and answers that reach each charge that has changed."""
    old_charges = (*old.charges, *old.other_charges)
    changed_charges = (*changed.charges, *changed.other_charges)
    shared = {id(charge) for charge in old_charges} & {id(charge) for charge in changed_charges}

    found: list[Chosen] = [{}]
    for charge in (*changed_charges, *old_charges):
        if id(charge) in shared:
            continue
        for end in (0, -1):
            chosen = {slug: answers[end] for slug, answers in charge.when.items()}
            if (
                chosen not in found
                and _does_schedule_offer_answers(chosen, old)
                and _does_schedule_offer_answers(chosen, new)
            ):
                found.append(chosen)
        if len(found) >= _MOST_SETS_OF_ANSWERS:
            break
    return found


def _does_schedule_offer_answers(chosen: Chosen, rules: Rules) -> bool:
    asked = [choice for choice in rules.choices if choice.slug in chosen]
    return all(chosen[choice.slug] in choice.option_slugs for choice in asked)


def _list_volumes_to_try(utility: Profile, *sides: tuple[Rules, CustomerClass]) -> list[Fraction]:
    """Return the volumes to try: a range of levels, and each threshold with a little more."""
    edges: set[Fraction] = set()
    for rules, customer in sides:
        edges.update(figures_of(customer, "volume").values())
        for charge in _list_charges_paid_by_class(rules, customer):
            edges.update((charge.above, charge.up_to or ZERO))
    edges = {edge for edge in edges if edge > 0}

    months = MONTHS_PER_READING[utility.billing]
    volumes = {convert_gallons_to_round_volume(utility, level * months) for level in _LEVELS}
    step = convert_gallons_to_round_volume(utility, _GALLONS_PAST_AN_EDGE)
    for edge in edges:
        volumes.update((edge, edge + step))
    if edges:
        volumes.add(2 * max(edges))

    # Of several bills that change equally, the first is quoted, so the typical volume comes first.
    typical = convert_gallons_to_round_volume(utility, _TYPICAL_USE * months)
    return [typical, *sorted(volumes - {typical})]


def convert_gallons_to_round_volume(utility: Profile, gallons: int) -> Fraction:
    """Return about this many gallons, as a round number in the utility's unit."""
    volume = convert(Fraction(gallons), "gal", utility.unit, utility.gallons_per_ccf)
    if volume > 10:
        return round_to(volume, ONE)
    return round_to(volume, Fraction(1, 10))


def count_months_into_winter(slot: str) -> int:
    """Return a winter bill's month as a count from September, which is 0.

    Every rule counts the same way, so that one month's bill has the same use under any rule.
    """
    if slot.isdigit():
        # Numbered bills are treated as monthly bills from December, which is bill 1.
        months_to_december = 3
        return months_to_december + int(slot) - 1
    return (MONTH_WORDS[slot] - _SEPTEMBER) % 12


def _make_sample_winter_bills(
    utility: Profile, slots: Sequence[str], probe: SampleAccount
) -> list[WinterBill]:
    usual_length = DAYS_A_MONTH * MONTHS_PER_READING[utility.billing]
    bills = []
    for slot in slots:
        order = count_months_into_winter(slot)
        volume = probe.volume
        # December is the fourth month from September, so its bill keeps the probe's volume.
        growth = Fraction(order + 1, 4)
        if probe.habit == "rising":
            volume *= growth
        elif probe.habit == "falling":
            volume /= growth**2
        elif probe.habit == "gap" and slot == slots[0]:
            volume = ZERO

        days = usual_length
        if probe.habit in ("days", "rising"):
            # The bills are a tenth longer and a tenth shorter by turns.
            sign = (-1) ** order
            days += sign * usual_length // 10
        bills.append(WinterBill(slot, volume, days))
    return bills


def _make_sample_account_usage(
    utility: Profile, customer: CustomerClass, probe: SampleAccount
) -> Usage:
    slots: Sequence[str] = ()
    if customer.average:
        slots = customer.average.slots
    usage = Usage(
        probe.customer,
        date(SAMPLE_YEAR, probe.month, 1),
        new_account=probe.habit == "new",
        bills=tuple(_make_sample_winter_bills(utility, slots, probe)),
        use=probe.volume,
        days=usual_days(utility.billing),
        units=probe.units,
        occupants=_OCCUPANTS,
        chosen=probe.chosen,
        billing=utility.billing,
    )
    if probe.habit == "low use":
        return usage._replace(use=probe.volume / 2)
    if probe.habit == "high use":
        return usage._replace(use=probe.volume * 2)
    if probe.habit == "credit":
        return usage._replace(credit=probe.volume / 2)
    if probe.habit == "days":
        return usage._replace(days=usual_days(utility.billing) + _EXTRA_DAYS)
    if probe.habit == "earlier":
        return usage._replace(earlier=(2 * probe.volume,) * _EARLIER_WINTERS)
    return usage


def _calculate_sample_bill(
    utility: Profile, rules: Rules, probe: SampleAccount, is_whole: bool
) -> Fraction | None:
    customer = rules.customer(probe.customer)
    assert customer is not None
    return calculate_sewer_or_whole_bill_total(
        rules, _make_sample_account_usage(utility, customer, probe), is_whole
    )


def calculate_sewer_or_whole_bill_total(
    rules: Rules, usage: Usage, is_whole: bool
) -> Fraction | None:
    """Return the sewer bill or the whole bill, or None if the whole bill cannot be calculated."""
    bill = estimate(rules, usage, with_steps=False)
    customer = rules.customer(usage.customer)
    if not is_whole or customer is None or not rules.other_charges_for(customer):
        return bill.total
    whole = whole_bill(rules, usage, bill)
    if whole is None:
        return None
    return whole.total


def _describe_sample_account(utility: Profile, old: Rules, new: Rules, probe: SampleAccount) -> str:
    customer = new.customer(probe.customer)
    assert customer is not None
    asked = {choice.slug: choice for choice in old.choices_for(customer)}
    asked |= {choice.slug: choice for choice in new.choices_for(customer)}

    facts = [name_chosen_options(list(asked.values()), probe.chosen)]
    if probe.units > 1:
        facts.append(f"{probe.units} living units")
    customers = [customer, old.customer(probe.customer) or customer]
    other_charges = (*old.other_charges, *new.other_charges)
    if any(each.season for each in customers) or any(each.months for each in other_charges):
        facts.append(f"in {month_name(probe.month)}")
    facts.append(figures.volume(probe.volume, utility.unit))
    facts.append(_HABITS[probe.habit])
    return f"{customer.name} ({', '.join(filter(None, facts))})"
