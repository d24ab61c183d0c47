"""Finds holes in a schedule: gaps between tiers, answers with no price, a percentage of nothing."""

from collections.abc import Iterator, Sequence
from itertools import islice, pairwise, product
from math import prod

from calculator.wording.prices import describe_tier_limits, name_chosen_options
from rates.engine import Charge, Choice, CustomerClass, OtherCharge
from rates.engine.exact import Fraction
from rates.engine.rules import Rules
from rates.engine.units import MONTHS, Unit
from staff.review.concern import Finding

# Six questions of thirty answers make too many combinations to try, so these numbers limit the
# search.
_MOST_ACCOUNTS_FOR_A_CLASS = 2000
_MOST_ACCOUNTS_FOR_ALL_CLASSES = 6000
_MOST_NAMED = 6

# An edge is where a tier starts or ends: a multiple of the winter average, plus a volume.
Edge = tuple[Fraction | int, Fraction | int]


def find_pricing_gaps(rules: Rules, unit: Unit) -> list[Finding]:
    """Return a finding for each gap between tiers, unpriced answer and percentage of nothing."""
    # Classes that pay the same charges have the same gaps, so each such group is searched once.
    groups: dict[tuple[int, ...], list[CustomerClass]] = {}
    for customer in rules.classes:
        paid = (*rules.charges_for(customer), *rules.other_charges_for(customer))
        groups.setdefault(tuple(map(id, paid)), []).append(customer)
    most_accounts = min(_MOST_ACCOUNTS_FOR_A_CLASS, _MOST_ACCOUNTS_FOR_ALL_CLASSES // len(groups))

    payers: dict[tuple[str, str, str], list[str]] = {}
    for customers in groups.values():
        for gap in dict.fromkeys(
            _find_pricing_gaps_for_class(rules, customers[0], unit, most_accounts)
        ):
            payers.setdefault(gap, []).extend(customer.name for customer in customers)

    findings = []
    for (summary, subject, fault), names in payers.items():
        affected = ""
        if len(names) < len(rules.classes):
            affected = f"This affects: {_join_names_with_more_count(names, len(names), ', ')}."
        findings.append(Finding(summary, subject, fault, (), summary, first_details=(affected,)))
    return findings


def _find_pricing_gaps_for_class(
    rules: Rules, customer: CustomerClass, unit: Unit, most_accounts: int
) -> Iterator[tuple[str, str, str]]:
    """Yield each pricing gap of one class, as a summary, a subject and the rest of a sentence."""
    sewer = rules.charges_for(customer)
    others = rules.other_charges_for(customer)
    services: dict[str, list[Charge]] = {"sewer": sewer}
    for charge in others:
        services.setdefault(charge.service, []).append(charge)

    for service, charges in services.items():
        for kind in ("volume", "band"):
            tiers = [charge for charge in charges if charge.kind == kind]
            for label, fault in _find_tier_gaps_on_any_bill(rules, tiers, unit, most_accounts):
                yield f"The tiers for {service} do not line up", f"“{label}”", fault

    for paid in (sewer, others):
        for labels, answers in _find_unpriced_answers(rules, paid, most_accounts):
            yield "Some answers have no price", labels, f"is not charged for: {answers}"

    for label in _find_percent_charges_with_no_base(sewer, others):
        fault = "is a percentage of no charge, so it is always $0.00"
        yield "Some percentages are always $0.00", f"“{label}”", fault


def _find_percent_charges_with_no_base(
    sewer: list[Charge], others: list[OtherCharge]
) -> Iterator[str]:
    if sewer[0].kind == "percent":
        yield sewer[0].label
    services_above = {"sewer"}
    for charge in others:
        if charge.kind == "percent" and not services_above & set(charge.of or [charge.service]):
            yield charge.label
        else:
            services_above.add(charge.service)


def _get_tier_start_and_end(tier: Charge) -> tuple[Edge, Edge | None]:
    start: Edge = (0, tier.above)
    end: Edge = (0, tier.up_to or 0)
    if isinstance(tier, OtherCharge):
        start = (tier.above_average or 0, tier.above)
        end = (tier.up_to_average or 0, tier.up_to or 0)
    if end == (0, 0):
        return start, None
    return start, end


def _list_tier_combinations(rules: Rules, tiers: list[Charge], most: int) -> list[frozenset[int]]:
    """Return each combination of these tiers that one bill can have, as a set of their indexes."""
    everything = frozenset(range(len(tiers)))
    conditions = [_list_tiers_due_each_month(tiers)]
    conditions += [_list_charges_due_for_each_answer(choice, tiers) for choice in rules.choices]

    sets_due = [everything]
    for alternatives in conditions:
        combinations = product(sets_due, dict.fromkeys(alternatives))
        narrowed = (due & allowed for due, allowed in combinations)
        sets_due = list(dict.fromkeys(islice(narrowed, most)))
    return sets_due


def _list_tiers_due_each_month(tiers: list[Charge]) -> Iterator[frozenset[int]]:
    months_of_tiers = [getattr(tier, "months", ()) or MONTHS for tier in tiers]
    for month in MONTHS:
        yield frozenset(index for index, months in enumerate(months_of_tiers) if month in months)


def _list_charges_due_for_each_answer(
    choice: Choice, charges: Sequence[Charge]
) -> Iterator[frozenset[int]]:
    options = choice.option_slugs
    answers_of_charges = [charge.when.get(choice.slug, options) for charge in charges]
    for option in options:
        yield frozenset(
            index for index, answers in enumerate(answers_of_charges) if option in answers
        )


def _find_tier_gaps_on_any_bill(
    rules: Rules, tiers: list[Charge], unit: Unit, most_accounts: int
) -> Iterator[tuple[str, str]]:
    edges = [_get_tier_start_and_end(tier) for tier in tiers]
    if all(tier_edges == ((0, 0), None) for tier_edges in edges):
        return

    # Tiers with the same edges have the same faults, so each pattern of edges is checked once.
    first_with_edges: dict[tuple[Edge, Edge | None], int] = {}
    numbers = []
    for index, tier_edges in enumerate(edges):
        numbers.append(first_with_edges.setdefault(tier_edges, index))

    judged = set()
    for due in _list_tier_combinations(rules, tiers, most_accounts):
        pattern = frozenset(numbers[position] for position in due)
        if pattern not in judged:
            judged.add(pattern)
            yield from _find_tier_gaps_and_overlaps(
                [tiers[position] for position in sorted(due)], unit
            )


def _find_tier_gaps_and_overlaps(tiers: list[Charge], unit: Unit) -> Iterator[tuple[str, str]]:
    tier_by_start = {}
    for tier in tiers:
        start, _end = _get_tier_start_and_end(tier)
        tier_by_start[start] = tier
    starts = sorted(tier_by_start)
    next_starts = dict(pairwise(starts))
    for tier in tiers:
        start, end = _get_tier_start_and_end(tier)
        next_start = next_starts.get(start)
        if end in tier_by_start or (end is None and next_start is None):
            continue

        _start_words, end_words = describe_tier_limits(tier, unit)
        if next_start is None:
            yield tier.label, f"ends at {end_words}, and no tier follows it"
            continue
        next_words, _next_end_words = describe_tier_limits(tier_by_start[next_start], unit)
        if end is not None and end < next_start:
            yield tier.label, f"ends at {end_words}, leaving a gap until {next_words}"
        else:
            yield tier.label, f"overlaps the tier that starts at {next_words}"


def _find_unpriced_answers(
    rules: Rules, charges: Sequence[Charge], most_accounts: int
) -> Iterator[tuple[str, str]]:
    for group in _group_mutually_exclusive_charges(charges):
        asked = {slug for charge in group for slug in charge.when}
        choices = [choice for choice in rules.choices if choice.slug in asked]
        answers = []
        for choice in choices:
            charges_by_answer = _list_charges_due_for_each_answer(choice, group)
            answers.append(list(zip(choice.option_slugs, charges_by_answer, strict=True)))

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
        listing = _join_names_with_more_count(names, len(missing), " | ")
        if prod(map(len, answers)) > most_accounts:
            listing = f"{' | '.join(names)}, and perhaps others"
        yield " or ".join(dict.fromkeys(f"“{charge.label}”" for charge in group)), listing


def _group_mutually_exclusive_charges(charges: Sequence[Charge]) -> list[list[Charge]]:
    """Return groups of charges, where every account should pay one charge from each group.

    Charges that share a label are a group, and so are the remaining charges of one kind. A credit
    or a percentage is left out, since it is usually meant for only some accounts.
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


def _join_names_with_more_count(names: list[str], count: int, separator: str) -> str:
    listing = separator.join(names[:_MOST_NAMED])
    if count > _MOST_NAMED:
        return f"{listing}, and {count - _MOST_NAMED} more"
    return listing
