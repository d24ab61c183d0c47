"""What looks unfinished in one schedule: gaps in tiers, unpriced answers, a tax on nothing."""

from collections.abc import Iterator, Sequence
from itertools import islice, pairwise, product
from math import prod

from calculator.wording.prices import describe_tier_limits, name_chosen_options
from rates.engine import Charge, Choice, CustomerClass, OtherCharge
from rates.engine.exact import Fraction
from rates.engine.rules import Rules
from rates.engine.units import MONTHS, Unit
from staff.review.concern import Finding

# Six questions of thirty answers make too many accounts to try, so these bound the search.
_MOST_ACCOUNTS_FOR_A_CLASS = 2000
_MOST_ACCOUNTS_FOR_ALL_CLASSES = 6000
_MOST_NAMED = 6

# An edge is so many times the winter average, plus so much volume.
Edge = tuple[Fraction | int, Fraction | int]


def find_holes(rules: Rules, unit: Unit) -> list[Finding]:
    # Classes that pay the same charges have the same holes, so each such group is searched once.
    groups: dict[tuple[int, ...], list[CustomerClass]] = {}
    for customer in rules.classes:
        paid = (*rules.charges_for(customer), *rules.other_charges_for(customer))
        groups.setdefault(tuple(map(id, paid)), []).append(customer)
    most_accounts = min(_MOST_ACCOUNTS_FOR_A_CLASS, _MOST_ACCOUNTS_FOR_ALL_CLASSES // len(groups))

    payers: dict[tuple[str, str, str], list[str]] = {}
    for customers in groups.values():
        for hole in dict.fromkeys(_find_holes_for(rules, customers[0], unit, most_accounts)):
            payers.setdefault(hole, []).extend(customer.name for customer in customers)

    findings = []
    for (summary, subject, fault), names in payers.items():
        affected = ""
        if len(names) < len(rules.classes):
            affected = f"This affects: {_list_some(names, len(names), ', ')}."
        findings.append(Finding(summary, subject, fault, (), summary, first_details=(affected,)))
    return findings


def _find_holes_for(
    rules: Rules, customer: CustomerClass, unit: Unit, most_accounts: int
) -> Iterator[tuple[str, str, str]]:
    """Yield a summary of each hole's kind, and a subject and a predicate that describe it."""
    sewer = rules.charges_for(customer)
    others = rules.other_charges_for(customer)
    services: dict[str, list[Charge]] = {"sewer": sewer}
    for charge in others:
        services.setdefault(charge.service, []).append(charge)

    for service, charges in services.items():
        for kind in ("volume", "band"):
            tiers = [charge for charge in charges if charge.kind == kind]
            for label, fault in _find_tier_faults(rules, tiers, unit, most_accounts):
                yield f"The tiers for {service} do not line up", f"“{label}”", fault

    for paid in (sewer, others):
        for labels, answers in _find_unpriced_answers(rules, paid, most_accounts):
            yield "Some answers have no price", labels, f"is not charged for: {answers}"

    for label in _find_percentages_of_nothing(sewer, others):
        fault = "is a percentage of no charge, so it is always $0.00"
        yield "Some percentages are always $0.00", f"“{label}”", fault


def _find_percentages_of_nothing(sewer: list[Charge], others: list[OtherCharge]) -> Iterator[str]:
    if sewer[0].kind == "percent":
        yield sewer[0].label
    services_above = {"sewer"}
    for charge in others:
        if charge.kind == "percent" and not services_above & set(charge.of or [charge.service]):
            yield charge.label
        else:
            services_above.add(charge.service)


def _get_edges(tier: Charge) -> tuple[Edge, Edge | None]:
    start: Edge = (0, tier.above)
    end: Edge = (0, tier.up_to or 0)
    if isinstance(tier, OtherCharge):
        start = (tier.above_average or 0, tier.above)
        end = (tier.up_to_average or 0, tier.up_to or 0)
    if end == (0, 0):
        return start, None
    return start, end


def _list_sets_due(rules: Rules, tiers: list[Charge], most: int) -> list[frozenset[int]]:
    """Return each set of these tiers that some bill has, by their positions."""
    everything = frozenset(range(len(tiers)))
    conditions = [_list_sets_by_month(tiers)]
    conditions += [_list_sets_by_answer(choice, tiers) for choice in rules.choices]

    sets_due = [everything]
    for alternatives in conditions:
        narrowed = (
            due & allowed for due, allowed in product(sets_due, dict.fromkeys(alternatives))
        )
        sets_due = list(dict.fromkeys(islice(narrowed, most)))
    return sets_due


def _list_sets_by_month(tiers: list[Charge]) -> Iterator[frozenset[int]]:
    months_of_tiers = [getattr(tier, "months", ()) or MONTHS for tier in tiers]
    for month in MONTHS:
        yield frozenset(n for n, months in enumerate(months_of_tiers) if month in months)


def _list_sets_by_answer(choice: Choice, charges: Sequence[Charge]) -> Iterator[frozenset[int]]:
    options = choice.option_slugs
    answers_of_charges = [charge.when.get(choice.slug, options) for charge in charges]
    for option in options:
        yield frozenset(n for n, answers in enumerate(answers_of_charges) if option in answers)


def _find_tier_faults(
    rules: Rules, tiers: list[Charge], unit: Unit, most_accounts: int
) -> Iterator[tuple[str, str]]:
    edges = [_get_edges(tier) for tier in tiers]
    if all(tier_edges == ((0, 0), None) for tier_edges in edges):
        return

    # Tiers with the same edges stand or fall together, so each pattern of edges is judged once.
    first_with_edges: dict[tuple[Edge, Edge | None], int] = {}
    numbers = [first_with_edges.setdefault(each, n) for n, each in enumerate(edges)]
    judged = set()
    for due in _list_sets_due(rules, tiers, most_accounts):
        pattern = frozenset(numbers[position] for position in due)
        if pattern not in judged:
            judged.add(pattern)
            yield from _judge_tiers([tiers[position] for position in sorted(due)], unit)


def _judge_tiers(tiers: list[Charge], unit: Unit) -> Iterator[tuple[str, str]]:
    tier_by_start = {_get_edges(tier)[0]: tier for tier in tiers}
    starts = sorted(tier_by_start)
    next_starts = dict(pairwise(starts))
    for tier in tiers:
        start, end = _get_edges(tier)
        next_start = next_starts.get(start)
        if end in tier_by_start or (end is None and next_start is None):
            continue

        end_words = describe_tier_limits(tier, unit)[1]
        if next_start is None:
            yield tier.label, f"ends at {end_words}, and no tier follows it"
            continue
        next_words = describe_tier_limits(tier_by_start[next_start], unit)[0]
        if end is not None and end < next_start:
            yield tier.label, f"ends at {end_words}, leaving a gap until {next_words}"
        else:
            yield tier.label, f"overlaps the tier that starts at {next_words}"


def _find_unpriced_answers(
    rules: Rules, charges: Sequence[Charge], most_accounts: int
) -> Iterator[tuple[str, str]]:
    for group in _group_alternatives(charges):
        asked = {slug for charge in group for slug in charge.when}
        choices = [choice for choice in rules.choices if choice.slug in asked]
        answers = [
            list(zip(choice.option_slugs, _list_sets_by_answer(choice, group), strict=True))
            for choice in choices
        ]

        missing = []
        for account in islice(product(*answers), most_accounts):
            options, sets_due = zip(*account, strict=True)
            if not frozenset.intersection(*sets_due):
                missing.append(options)
        if not missing:
            continue

        names = []
        for options in missing[:_MOST_NAMED]:
            chosen = {choice.slug: option for choice, option in zip(choices, options, strict=True)}
            names.append(name_chosen_options(choices, chosen))
        listing = _list_some(names, len(missing), " | ")
        if prod(map(len, answers)) > most_accounts:
            listing = f"{' | '.join(names)}, and perhaps others"
        yield " or ".join(dict.fromkeys(f"“{charge.label}”" for charge in group)), listing


def _group_alternatives(charges: Sequence[Charge]) -> list[list[Charge]]:
    """Group the charges of which every account should pay one.

    Those are the charges that share a label, and then the lone charges of one kind. A credit or a
    percentage is left out, since it is usually meant for only some accounts.
    """
    by_label: dict[str, list[Charge]] = {}
    for charge in charges:
        if charge.when and charge.kind != "percent" and charge.price >= 0:
            by_label.setdefault(charge.label, []).append(charge)

    groups = []
    lone_by_kind: dict[str, list[Charge]] = {}
    for group in by_label.values():
        if len(group) > 1:
            groups.append(group)
        else:
            lone_by_kind.setdefault(group[0].kind, []).extend(group)
    return [*groups, *lone_by_kind.values()]


def _list_some(names: list[str], count: int, separator: str) -> str:
    listing = separator.join(names[:_MOST_NAMED])
    if count > _MOST_NAMED:
        return f"{listing}, and {count - _MOST_NAMED} more"
    return listing
