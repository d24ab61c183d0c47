"""Sentences on a schedule's rules. They are written from the rules, so they match the bill."""

from collections.abc import Iterator
from typing import NamedTuple

from calculator.wording.averaging import describe_average_rule
from calculator.wording.prices import (
    PriceTable,
    list_charge_labels_and_prices,
    make_price_by_option_tables,
)
from calculator.wording.rounding import describe_billed_volume_rounding_rule
from rates.engine import CustomerClass, NewAccount
from rates.engine.exact import ZERO
from rates.engine.units import MONTHS, Unit
from rates.ratefile.schema import Profile, Schedule
from rates.translation import gettext as _
from rates.translation import localized, ngettext
from rates.wording import figures
from rates.wording.figures import dollars, exact_volume, percent


class ClassText(NamedTuple):
    name: str
    basis: list[str]
    average_heading: str
    average: list[str]
    new_account: str
    prices: list[tuple[str, str]]
    # These tables hold the prices that depend on a choice.
    price_tables: list[PriceTable]
    other_prices: list[tuple[str, str]]
    other_price_tables: list[PriceTable]


def build_class_rules_text(
    utility: Profile, schedule: Schedule, customer: CustomerClass
) -> ClassText:
    sewer_charges = schedule.charges_for(customer)
    other_charges = schedule.other_charges_for(customer)
    basis = list(_describe_billing_basis(schedule, customer))
    basis += _describe_class_caps_and_minimums(customer, utility.unit)
    average_name = figures.average_name(customer)
    return ClassText(
        name=localized(customer, "name"),
        basis=basis,
        average_heading=_("How your %(average)s is found") % {"average": average_name},
        average=list(describe_average_rule(customer, utility)),
        new_account=" ".join(_describe_new_account_rule(customer, utility)),
        prices=list_charge_labels_and_prices(utility, sewer_charges),
        price_tables=make_price_by_option_tables(utility, schedule, sewer_charges),
        other_prices=list_charge_labels_and_prices(utility, other_charges),
        other_price_tables=make_price_by_option_tables(utility, schedule, other_charges),
    )


def list_class_billing_rule_sentences(
    schedule: Schedule, customer: CustomerClass, utility: Profile
) -> list[str]:
    """Return the sentences on how a class's billed volume is found and how its bill is limited."""
    sentences = list(_describe_billing_basis(schedule, customer))
    sentences += describe_average_rule(customer, utility)
    sentences += _describe_new_account_rule(customer, utility)
    sentences += _describe_class_caps_and_minimums(customer, utility.unit)
    return sentences


def has_no_volume_charge(schedule: Schedule, customer: CustomerClass) -> bool:
    """Return True if no sewer charge of the class goes by volume, whatever is chosen."""
    return not any(charge.goes_by_volume for charge in schedule.charges_for(customer))


def _describe_billing_basis(schedule: Schedule, customer: CustomerClass) -> Iterator[str]:
    parts = {"average": figures.average_name(customer), "share": percent(customer.actual_factor)}
    is_all_use = customer.actual_factor == 1

    if customer.basis == "actual" and has_no_volume_charge(schedule, customer):
        yield _("You pay a flat amount, however much water you use.")
    elif customer.basis == "actual" and is_all_use:
        yield _("You are billed for the water you use.")
    elif customer.basis == "actual":
        yield _("You are billed for %(share)s of the water you use.") % parts
    else:
        yield _describe_billing_on_average(customer) % parts

    if customer.basis == "actual" and customer.average:
        yield _("Your %(average)s sets only the tiers of other charges, not sewer.") % parts
    if customer.has_season:
        yield describe_months_average_applies(customer)
        yield describe_months_out_of_season(customer)


def _describe_billing_on_average(customer: CustomerClass) -> str:
    if customer.basis == "average":
        return _("You are billed for your %(average)s, however much water you use.")
    if customer.actual_factor == 1:
        return _(
            "You are billed for your %(average)s. When you use less than that, you are billed "
            "for the water you use."
        )
    return _(
        "You are billed for your %(average)s. When you use less than that, you are billed for "
        "%(share)s of the water you use."
    )


def describe_months_average_applies(customer: CustomerClass) -> str:
    season = {"season": figures.month_span(customer.season)}
    return _("That applies to bills from %(season)s.") % season


def describe_months_out_of_season(customer: CustomerClass) -> str:
    """Return how a class with a season is billed outside it."""
    other_months = [month for month in MONTHS if month not in customer.season]
    parts = {"months": figures.month_span(other_months), "share": percent(customer.actual_factor)}
    if customer.actual_factor == 1:
        return _("Bills from %(months)s are for all the water you use.") % parts
    return _("Bills from %(months)s are for %(share)s of the water you use.") % parts


def _describe_class_caps_and_minimums(customer: CustomerClass, unit: Unit) -> Iterator[str]:
    if customer.credit_meter:
        yield _("Water recorded by an approved credit meter is taken off your use first.")
    if customer.round_billed_to is not None:
        yield describe_billed_volume_rounding_rule(
            customer.round_billed_to, customer.billed_rounding, unit
        )
    if customer.cap is not None:
        cap = exact_volume(customer.cap, unit)
        yield _("No bill is for more than %(volume)s.") % {"volume": cap}
    if customer.minimum is not None:
        yield _("The minimum bill is %(amount)s.") % {"amount": dollars(customer.minimum)}
    if customer.maximum is not None:
        yield _("The maximum bill is %(amount)s.") % {"amount": dollars(customer.maximum)}
    if customer.limits_per_living_unit:
        yield _(
            "Each minimum, maximum and new-account amount here is for one living unit, and is "
            "multiplied by the number of units."
        )


def _describe_new_account_rule(customer: CustomerClass, utility: Profile) -> list[str]:
    if customer.sewer_average is None:
        return []
    sentences = [describe_new_account_charge(customer, utility)]
    if customer.has_season and not _is_new_account_billed_alike_all_year(customer):
        sentences.append(describe_months_average_applies(customer))
    if customer.new_account.review_after:
        sentences.append(describe_new_account_review(customer.new_account.review_after))
    return sentences


def _is_new_account_billed_alike_all_year(customer: CustomerClass) -> bool:
    """Return True if a new account is billed in season as everyone is billed out of it."""
    terms = customer.new_account
    has_own_share = customer.new_account_factor != customer.actual_factor
    return terms.basis == "actual" and terms.cap is None and not has_own_share


def describe_new_account_review(bill_count: int) -> str:
    sentence = ngettext(
        "After your first bill, you can ask for a charge that is based on that bill.",
        "After your first %(count)s bills, you can ask for a charge that is based on them.",
        bill_count,
    )
    return sentence % {"count": figures.count_word(bill_count)}


def describe_new_account_charge(customer: CustomerClass, utility: Profile) -> str:
    terms = customer.new_account
    parts = {
        "average": figures.average_name(customer),
        "share": percent(customer.new_account_factor),
        "period": figures.every_period(utility.billing),
        "amount": dollars(terms.amount or ZERO),
        "volume": exact_volume(terms.volume or terms.cap or 0, utility.unit),
        "each": exact_volume(terms.per_occupant or 0, utility.unit),
    }
    if terms.basis == "flat":
        return _("Until you have your own %(average)s, you pay %(amount)s %(period)s.") % parts
    if terms.basis == "assumed_average":
        return _describe_assumed_average(terms) % parts

    sentence = _("Until you have your own %(average)s, you are billed for the water you use.")
    if customer.new_account_factor != 1:
        sentence = _(
            "Until you have your own %(average)s, you are billed for %(share)s of the water you "
            "use."
        )
    if terms.cap is not None:
        sentence += " " + _("Until then, you are billed for at most %(volume)s.")
    return sentence % parts


def _describe_assumed_average(terms: NewAccount) -> str:
    if not terms.per_occupant:
        return _("Until you have your own %(average)s, it is assumed to be %(volume)s.")
    if not terms.volume:
        return _(
            "Until you have your own %(average)s, it is assumed to be %(each)s for each occupant."
        )
    return _(
        "Until you have your own %(average)s, it is assumed to be %(volume)s, plus %(each)s for "
        "each occupant."
    )
