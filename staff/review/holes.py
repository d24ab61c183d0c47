"""What looks unfinished in a set of rules, with nothing to compare it with."""

from collections.abc import Iterator, Sequence
from datetime import date
from itertools import islice, product

from calculator.wording.prices import chosen_words, edge_words
from rates.engine import Charge, Choice, CustomerClass, OtherCharge
from rates.engine.exact import Fraction
from rates.engine.rules import Chosen, Rules
from rates.engine.units import MONTHS_PER_BILL
from rates.ratefile.schema import Profile, Schedule
from rates.wording.figures import dollars
from staff.review.concern import Concern
from staff.review.effects import effects_on_bills

# A typical month above this many dollars suggests a slipped unit.
_UNLIKELY_MONTH = 300
_MOST_COMBINATIONS = 2000
_MOST_NAMED = 6

# So many times the winter average, and so much more.
_Edge = tuple[Fraction | int, Fraction | int]


def holes(utility: Profile, rules: Rules) -> list[Concern]:
    texts = []
    for customer in rules.classes:
        for chosen in _combinations(rules.choices_for(customer)):
            for charges in _by_service(rules, customer, chosen):
                for kind in ("volume", "band"):
                    faults = _tier_faults(utility, [c for c in charges if c.kind == kind])
                    texts += [f"{customer.name}: {text}" for text in faults]
        for paid in (rules.charges_for(customer), rules.other_charges_for(customer)):
            texts += [f"{customer.name}: {text}" for text in _uncovered(rules, paid)]
    return [Concern(text) for text in dict.fromkeys(texts)]


def unlikely_bills(utility: Profile, schedule: Schedule) -> Iterator[Concern]:
    for name, effects in effects_on_bills(utility, None, schedule):
        typical = effects[1].new
        if not 0 < typical <= _UNLIKELY_MONTH * MONTHS_PER_BILL[utility.billing]:
            text = (
                f"{name}: a typical bill is {dollars(typical)}. Check the prices and their units."
            )
            yield Concern(text)


def _combinations(choices: list[Choice]) -> Iterator[Chosen]:
    for options in islice(product(*(c.option_slugs for c in choices)), _MOST_COMBINATIONS):
        yield {choice.slug: option for choice, option in zip(choices, options, strict=True)}


def _by_service(
    rules: Rules, customer: CustomerClass, chosen: Chosen
) -> Iterator[Sequence[Charge]]:
    """The lines that stand together on some bill."""
    yield rules.charges_due(customer, chosen)
    for month in range(1, 13) if any(c.months for c in rules.other_charges) else [1]:
        due = rules.other_charges_due(customer, date(2001, month, 1), chosen)
        for service in dict.fromkeys(charge.service for charge in due):
            yield [charge for charge in due if charge.service == service]


def _edges(tier: Charge) -> tuple[_Edge, _Edge | None]:
    low, high = (
        (tier.above_average, tier.up_to_average) if isinstance(tier, OtherCharge) else (0, 0)
    )
    return (low or 0, tier.above), ((high or 0, tier.up_to or 0) if high or tier.up_to else None)


def _tier_faults(utility: Profile, tiers: list[Charge]) -> Iterator[str]:
    starts = {_edges(tier)[0]: edge_words(tier, utility.unit)[0] for tier in tiers}
    for tier in tiers:
        (opens, closes), end = _edges(tier), edge_words(tier, utility.unit)[1]
        following = min((start for start in starts if start > opens), default=None)
        if closes in starts or (closes is None and following is None):
            continue
        if following is None:
            yield f"“{tier.label}” ends at {end}, and no tier follows it."
        elif closes is not None and closes < following:
            start = starts[following]
            yield f"a gap: “{tier.label}” ends at {end}, and the next tier starts at {start}."
        else:
            yield f"“{tier.label}” overlaps the tier that starts at {starts[following]}."


def _uncovered(rules: Rules, charges: Sequence[Charge]) -> Iterator[str]:
    """A lone credit or percentage is meant for some accounts only."""
    priced = [c for c in charges if c.when and c.kind != "percent"]
    priced = [charge for charge in priced if charge.price >= 0]
    lines = [
        [c for c in priced if c.label == label] for label in dict.fromkeys(c.label for c in priced)
    ]
    groups = [line for line in lines if len(line) > 1]
    for kind in dict.fromkeys(charge.kind for charge in priced):
        groups.append([line[0] for line in lines if len(line) == 1 and line[0].kind == kind])
    for group in filter(None, groups):
        choices = [choice for choice in rules.choices if any(choice.slug in c.when for c in group)]
        missing = [
            chosen_words(choices, chosen)
            for chosen in _combinations(choices)
            if not any(all(chosen[s] in options for s, options in c.when.items()) for c in group)
        ]
        if missing:
            labels = " or ".join(dict.fromkeys(f"“{charge.label}”" for charge in group))
            more = f", and {len(missing) - _MOST_NAMED} more" if len(missing) > _MOST_NAMED else ""
            yield f"no {labels} is charged for: {' | '.join(missing[:_MOST_NAMED])}{more}."
