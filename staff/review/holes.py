"""What looks unfinished in a set of rules, with nothing to compare it with."""

from collections.abc import Iterator
from itertools import islice, product

from calculator.wording.prices import chosen_words
from rates.engine import Charge, Choice, CustomerClass
from rates.engine.rules import Chosen, Rules
from rates.engine.units import MONTHS_PER_BILL
from rates.ratefile.schema import Profile, Schedule
from rates.wording.figures import dollars, exact_volume
from staff.review.concern import Concern
from staff.review.effects import effects_on_bills

# A typical month above this many dollars suggests a slipped unit.
_UNLIKELY_MONTH = 300
_MOST_COMBINATIONS = 2000
_MOST_NAMED = 6


def holes(utility: Profile, rules: Rules) -> list[Concern]:
    texts = []
    for customer in rules.classes:
        for chosen in _combinations(rules.choices_for(customer)):
            for kind in ("volume", "band"):
                tiers = [c for c in rules.charges_due(customer, chosen) if c.kind == kind]
                texts += [f"{customer.name}: {text}" for text in _tier_faults(utility, tiers)]
        texts += [f"{customer.name}: {text}" for text in _uncovered(rules, customer)]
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


def _tier_faults(utility: Profile, tiers: list[Charge]) -> Iterator[str]:
    starts = sorted({tier.above for tier in tiers})
    for tier in tiers:
        following = next((start for start in starts if start > tier.above), None)
        end = exact_volume(tier.up_to or 0, utility.unit)
        start = exact_volume(following or 0, utility.unit)
        if tier.up_to in starts or (tier.up_to is None and following is None):
            continue
        if following is None:
            yield f"“{tier.label}” ends at {end}, and no tier follows it."
        elif tier.up_to is not None and tier.up_to < following:
            yield f"a gap: “{tier.label}” ends at {end}, and the next tier starts at {start}."
        else:
            yield f"“{tier.label}” overlaps the tier that starts at {start}."


def _uncovered(rules: Rules, customer: CustomerClass) -> Iterator[str]:
    """A lone credit or percentage is meant for some accounts only."""
    priced = [c for c in rules.charges_for(customer) if c.when and c.kind != "percent"]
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
