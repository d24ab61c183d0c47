"""Which inputs a case needs. The form and the validation are both built from this."""

from datetime import date
from typing import Literal, NamedTuple

from rates.engine.rules import Chosen, CustomerClass, Rules

UseNeed = Literal["required", "optional", "no"]
WinterNeed = Literal["required", "unless_use", "optional", "no"]


class Needs(NamedTuple):
    """Where `use` is optional, leaving it out gives the most that can be billed.

    Where `winter` is optional, only the other charges go by it.
    """

    winter: WinterNeed
    use: UseNeed
    credit: bool
    days: bool
    units: bool
    # The living units scale the class's limits, and are 1 where they are not given.
    optional_units: bool = False
    occupants: bool = False
    # False for a flat amount, on which no charge or choice bears.
    charges: bool = True
    # True if the sewer bill is the same whatever water is used, so `use` can be left out after all.
    is_flat_rate: bool = False


def needs(
    rules: Rules,
    customer: CustomerClass,
    day: date,
    new_account: bool,
    chosen: Chosen | None = None,
) -> Needs:
    rule, in_season = customer.sewer_average, customer.in_season(day)
    terms = customer.new_account.basis if new_account and rule else None
    use = _use(customer, in_season, terms)
    winter: WinterNeed = "no"
    if rule and not new_account and use != "required":
        winter = "required" if in_season else "unless_use"
    is_assumed = terms == "assumed_average" and use != "required"
    has_average = winter != "no" or is_assumed
    if rule is None and customer.average and not new_account:
        winter = "optional"
    is_flat = terms == "flat" and in_season
    charges = [] if is_flat else rules.charges_due(customer, chosen)
    prorates = has_average and rule is not None and rule.prorate
    per_unit = any(charge.kind == "per_living_unit" for charge in charges)
    return Needs(
        winter,
        use,
        use != "no" and customer.credit_meter,
        prorates or any(charge.per_days for charge in charges),
        per_unit,
        customer.limits_per_living_unit and not per_unit,
        is_assumed and customer.new_account.per_occupant is not None,
        not is_flat,
        rules.is_flat_rate(customer, chosen),
    )


def _use(customer: CustomerClass, in_season: bool, new_account_basis: str | None) -> UseNeed:
    if new_account_basis == "actual":
        return "optional" if customer.new_account_cap else "required"
    if new_account_basis == "flat" and in_season:
        return "no"
    if customer.basis == "lesser":
        return "optional"
    return "no" if customer.basis == "average" and in_season else "required"
