"""Which inputs a case needs. The form and the validation are both built from this."""

from datetime import date
from typing import Literal, NamedTuple

from rates.engine.rules import CustomerClass, Rules

Use = Literal["required", "optional", "no"]
Winter = Literal["required", "unless_use", "no"]


class Needs(NamedTuple):
    """Where `use` is optional, leaving it out gives the most that can be billed."""

    winter: Winter
    use: Use
    credit: bool
    days: bool
    units: bool


def needs(rules: Rules, customer: CustomerClass, day: date, new_account: bool) -> Needs:
    rule, in_season = customer.average, customer.in_season(day)
    terms = customer.new_account.basis if new_account and rule else None
    use = _use(customer, in_season, terms)
    winter: Winter = "no"
    if rule and not new_account and use != "required":
        winter = "required" if in_season else "unless_use"
    has_average = winter != "no" or terms == "assumed_average"
    is_flat = terms == "flat" and in_season
    per_unit = "per_living_unit" in [charge.kind for charge in rules.charges_for(customer)]
    return Needs(
        winter,
        use,
        use != "no" and customer.credit_meter,
        has_average and rule is not None and rule.prorate,
        per_unit and not is_flat,
    )


def _use(customer: CustomerClass, in_season: bool, new_account_basis: str | None) -> Use:
    if new_account_basis == "actual":
        return "optional" if customer.new_account_cap else "required"
    if new_account_basis == "flat" and in_season:
        return "no"
    if customer.basis == "lesser":
        return "optional"
    return "no" if customer.basis == "average" and in_season else "required"
