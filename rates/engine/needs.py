"""Deciding which inputs a bill needs. The form and its validation are both built from this."""

from datetime import date
from typing import Literal, NamedTuple

from rates.engine.rules import Chosen, CustomerClass, Rules

UseNeed = Literal["required", "optional", "no"]
WinterNeed = Literal["required", "unless_use", "optional", "no"]


class Needs(NamedTuple):
    """The inputs that one account's bill needs.

    If `use` is optional, leaving it out gives the most that can be billed. If `winter` is optional,
    only the water tiers depend on it.
    """

    winter: WinterNeed
    use: UseNeed
    credit: bool
    days: bool
    units: bool
    # If True, living units only multiply the class's limits, and a blank counts as one unit.
    optional_units: bool = False
    occupants: bool = False
    # This is False if a new account pays a flat amount, so that no charge or choice applies.
    charges: bool = True
    # If True, the sewer bill is the same for any use, so even a required `use` can be left out.
    is_flat_rate: bool = False


def needs(
    rules: Rules,
    customer: CustomerClass,
    day: date,
    new_account: bool,
    chosen: Chosen | None = None,
) -> Needs:
    """Return the inputs that this account's bill needs on this day."""
    rule = customer.sewer_average
    in_season = customer.in_season(day)
    new_account_basis = None
    if new_account and rule:
        new_account_basis = customer.new_account.basis

    use = _find_whether_use_is_required(customer, in_season, new_account_basis)
    winter: WinterNeed = "no"
    if not new_account:
        winter = _find_whether_winter_is_required(customer, in_season, use)

    is_assumed = new_account_basis == "assumed_average" and use != "required"
    has_average = winter in ("required", "unless_use") or is_assumed
    prorates = has_average and rule is not None and rule.prorate

    is_flat_amount = new_account_basis == "flat" and in_season
    charges = []
    if not is_flat_amount:
        charges = rules.charges_due(customer, chosen)
    has_charge_per_unit = any(charge.kind == "per_living_unit" for charge in charges)

    return Needs(
        winter=winter,
        use=use,
        credit=use != "no" and customer.credit_meter,
        days=prorates or any(charge.per_days for charge in charges),
        units=has_charge_per_unit,
        optional_units=customer.limits_per_living_unit and not has_charge_per_unit,
        occupants=is_assumed and customer.new_account.per_occupant is not None,
        charges=not is_flat_amount,
        is_flat_rate=rules.is_flat_rate(customer, chosen),
    )


def _find_whether_use_is_required(
    customer: CustomerClass, in_season: bool, new_account_basis: str | None
) -> UseNeed:
    if new_account_basis == "actual":
        if customer.new_account_cap:
            return "optional"
        return "required"
    if new_account_basis == "flat" and in_season:
        return "no"
    if customer.basis == "lesser":
        return "optional"
    if customer.basis == "average" and in_season:
        return "no"
    return "required"


def _find_whether_winter_is_required(
    customer: CustomerClass, in_season: bool, use: UseNeed
) -> WinterNeed:
    """Return whether an established account must give its winter bills."""
    if customer.average is None:
        return "no"
    if customer.sewer_average is None:
        return "optional"
    if use == "required":
        return "no"
    if in_season:
        return "required"
    return "unless_use"
