"""The bill that a change of rules changes most, found at every breakpoint of either set."""

from collections.abc import Iterator
from datetime import date
from itertools import product, zip_longest
from typing import NamedTuple

from calculator.wording.prices import chosen_words
from rates.engine import Charge, CustomerClass, Usage, WinterBill, estimate, whole_bill
from rates.engine.exact import ONE, ZERO, Fraction, round_to
from rates.engine.kinds import figures_of
from rates.engine.rules import Chosen, Rules
from rates.engine.units import MONTHS, MONTHS_PER_READING, convert, usual_days
from rates.inputs.dates import MONTH_WORDS, month_name
from rates.ratefile.schema import Profile
from rates.wording import figures
from rates.wording.figures import dollars

# In gallons a month: none, low, typical, high and far above.
_LEVELS = (0, 500, 3000, 6000, 20_000, 60_000)
_OCCUPANTS = 3
# How an account may differ from one that uses the same on every bill.
_KINDS = {
    "even": "",
    "rising": "winter bills that rise through the winter",
    "falling": "winter bills that fall through the winter",
    "gap": "a first winter bill of nothing",
    "low use": "half of that used on this bill",
    "high use": "twice that used on this bill",
    "credit": "half of this bill's use on a credit meter",
    "days": "bills of uneven lengths",
    "earlier": "earlier winters of twice that",
    "new": "a new account",
}


class Probe(NamedTuple):
    customer: str
    chosen: Chosen
    month: int
    units: int
    kind: str
    volume: Fraction


def most_changed_bill(utility: Profile, old: Rules, new: Rules) -> str:
    """The sewer bill, unless other charges change too."""
    largest, found, is_whole = ZERO, "", old.other_charges != new.other_charges
    for probe in _probes(utility, old, new):
        before, after = (_total(utility, rules, probe, is_whole) for rules in (old, new))
        if abs(after - before) > largest:
            largest = abs(after - before)
            whose = _described(utility, old, new, probe) + ", the whole bill" * is_whole
            found = f"{whose}: {dollars(before)} to {dollars(after)}."
    return found


def _probes(utility: Profile, old: Rules, new: Rules) -> Iterator[Probe]:
    for after in new.classes:
        before = old.customer(after.slug)
        if before is None or (before, _lines(old, before)) == (after, _lines(new, after)):
            continue
        volumes = _volumes(utility, (old, before), (new, after))
        seasons = {
            (_season(old, before, month), _season(new, after, month)): month
            for month in (*range(12, 7, -1), *range(1, 8))
        }
        months = sorted(seasons.values(), key=lambda m: not after.in_season(date(2001, m, 1)))
        units = (1,) if before.limits_per_living_unit == after.limits_per_living_unit else (1, 4)
        # Where the class itself is the same, so is every billed volume, and one kind will do.
        kinds = list(_KINDS) if before != after else ["even", "days"]
        kinds += ["high use"] if before == after and old.other_charges != new.other_charges else []
        for case in product(_choosings(old, new), months, units, kinds, volumes):
            yield Probe(after.slug, *case)


def _lines(rules: Rules, customer: CustomerClass) -> list[Charge]:
    return [*rules.charges_for(customer), *rules.other_charges_for(customer)]


def _season(rules: Rules, customer: CustomerClass, month: int) -> tuple[bool, ...]:
    seasonal = (MONTHS[month - 1] in charge.months for charge in rules.other_charges)
    return customer.in_season(date(2001, month, 1)), *seasonal


def _choosings(old: Rules, new: Rules) -> list[Chosen]:
    """The usual answers, and answers that reach each charge that is not in both."""
    found: list[Chosen] = [{}]
    olds, news = ((*rules.charges, *rules.other_charges) for rules in (old, new))
    for charge in (*olds, *news):
        if charge not in olds or charge not in news:
            for options in zip_longest(*charge.when.values()):
                firsts = (listed[0] for listed in charge.when.values())
                picked = (option or first for option, first in zip(options, firsts, strict=True))
                if (chosen := dict(zip(charge.when, picked, strict=True))) not in found:
                    found.append(chosen)
    return found


def _volumes(utility: Profile, *sides: tuple[Rules, CustomerClass]) -> list[Fraction]:
    def in_unit(gallons: int) -> Fraction:
        volume = convert(Fraction(gallons), "gal", utility.unit, utility.gallons_per_ccf)
        return round_to(volume, ONE if volume > 10 else Fraction(1, 10))

    months = MONTHS_PER_READING[utility.billing]
    known: set[Fraction] = set()
    for rules, customer in sides:
        for rule in (customer, *_lines(rules, customer)):
            volumes = figures_of(rule, "volume")
            volumes.pop(("per",), None)  # it sizes a price, and no bill turns at it
            known.update(volume for volume in volumes.values() if volume > 0)
    past = {edge + in_unit(137) for edge in known}
    far = {2 * max(known)} if known else set()
    return sorted({in_unit(level * months) for level in _LEVELS} | known | past | far)


def _total(utility: Profile, rules: Rules, probe: Probe, is_whole: bool) -> Fraction:
    customer, volume, kind = rules.customer(probe.customer), probe.volume, probe.kind
    assert customer is not None
    days = 30 * MONTHS_PER_READING[utility.billing]
    bills = []
    for place, slot in enumerate(customer.average.slots if customer.average else ()):
        # By its month, so that the same bill has the same water under either rule.
        order = int(slot) + 3 if slot.isdigit() else (MONTH_WORDS[slot] - 9) % 12
        shares = {"rising": Fraction(order + 1, 4), "falling": Fraction(4, order + 1) ** 2}
        share = shares.get(kind, ZERO if kind == "gap" and place == 0 else ONE)
        uneven = (-1) ** order * days // 10 if kind in ("days", "rising") else 0
        bills.append(WinterBill(slot, volume * share, days + uneven))
    use = volume * {"low use": Fraction(1, 2), "high use": Fraction(2)}.get(kind, ONE)
    usage = Usage(
        probe.customer,
        date(2001, probe.month, 1),
        kind == "new",
        tuple(bills),
        use=use,
        credit=use / 2 if kind == "credit" else None,
        days=usual_days(utility.billing) + (3 if kind == "days" else 0),
        units=probe.units,
        occupants=_OCCUPANTS,
        earlier=(2 * volume,) * 4 if kind == "earlier" else (),
        chosen=probe.chosen,
        billing=utility.billing,
    )
    bill = estimate(rules, usage)
    return ((is_whole and whole_bill(rules, usage, bill)) or bill).total


def _described(utility: Profile, old: Rules, new: Rules, probe: Probe) -> str:
    customer = new.customer(probe.customer)
    assert customer is not None
    asked = (*old.choices_for(customer), *new.choices_for(customer))
    choices = {choice.slug: choice for choice in (*old.choices, *new.choices) if choice in asked}
    parts = [
        customer.name,
        chosen_words(list(choices.values()), probe.chosen),
        f"{probe.units} living units" if probe.units > 1 else "",
        f"in {month_name(probe.month)}"
        if customer.season or any(c.months for c in new.other_charges)
        else "",
        figures.volume(probe.volume, utility.unit),
        f"with {_KINDS[probe.kind]}" if probe.kind not in ("even", "new") else _KINDS[probe.kind],
    ]
    return ", ".join(filter(None, parts))
