"""A schedule's rules in plain words, written from the rules so that they cannot drift."""

from collections.abc import Iterator
from typing import NamedTuple

from calculator.wording.averaging import average_sentences, rounding_words
from calculator.wording.prices import PriceTable, plain_prices, price_tables
from rates.engine import CustomerClass
from rates.engine.units import Unit
from rates.ratefile.schema import Profile, Schedule
from rates.translation import gettext as _
from rates.translation import localized
from rates.wording import figures
from rates.wording.figures import dollars, exact_volume, percent


class WordedClass(NamedTuple):
    name: str
    basis: list[str]
    average_heading: str
    average: list[str]
    new_account: str
    prices: list[tuple[str, str]]
    # The prices that depend on a choice.
    price_tables: list[PriceTable]
    other_prices: list[tuple[str, str]]
    other_price_tables: list[PriceTable]


def worded_class(utility: Profile, schedule: Schedule, customer: CustomerClass) -> WordedClass:
    rule = customer.average
    sewer, others = schedule.charges_for(customer), schedule.other_charges_for(customer)
    return WordedClass(
        localized(customer, "name"),
        [*basis_sentences(customer), *limit_sentences(customer, utility.unit)],
        _("How your %(average)s is found") % {"average": figures.average_name(customer)},
        list(average_sentences(rule, utility)) if rule else [],
        new_account_sentence(customer, utility) if rule else "",
        plain_prices(utility, sewer),
        price_tables(utility, schedule, sewer),
        plain_prices(utility, others),
        price_tables(utility, schedule, others),
    )


def class_sentences(customer: CustomerClass, utility: Profile) -> list[str]:
    """All that decides its billed volume and limits its bill."""
    sentences = list(basis_sentences(customer))
    if customer.average:
        sentences += average_sentences(customer.average, utility)
        sentences.append(new_account_sentence(customer, utility))
    return [*sentences, *limit_sentences(customer, utility.unit)]


def _actual_use(customer: CustomerClass) -> str:
    if customer.actual_factor == 1:
        return _("the water you use")
    return _("%(share)s of the water you use") % {"share": percent(customer.actual_factor)}


def basis_sentences(customer: CustomerClass) -> Iterator[str]:
    parts = {"average": figures.average_name(customer), "actual": _actual_use(customer)}
    if customer.basis == "actual":
        yield _("You are billed for %(actual)s.") % parts
    elif customer.basis == "average":
        yield _("You are billed for your %(average)s, however much water you use.") % parts
    else:
        yield (
            _(
                "You are billed for your %(average)s. When you use less than that, you are "
                "billed for %(actual)s."
            )
            % parts
        )
    if 0 < len(customer.season) < 12:
        parts["season"] = figures.month_span(customer.season)
        yield _("That holds for bills from %(season)s. Other bills are for %(actual)s.") % parts


def limit_sentences(customer: CustomerClass, unit: Unit) -> Iterator[str]:
    if customer.credit_meter:
        yield _("Water recorded by an approved credit meter is taken off your use first.")
    if customer.round_billed_to is not None:
        rounded = rounding_words(customer.round_billed_to, customer.billed_rounding, unit)
        yield _("The volume billed is %(rounded)s.") % {"rounded": rounded}
    if customer.cap is not None:
        yield _("No bill is for more than %(volume)s.") % {
            "volume": exact_volume(customer.cap, unit)
        }
    if customer.minimum is not None:
        yield _("The minimum bill is %(amount)s.") % {"amount": dollars(customer.minimum)}
    if customer.maximum is not None:
        yield _("The maximum bill is %(amount)s.") % {"amount": dollars(customer.maximum)}
    if customer.limits_per_living_unit:
        yield _(
            "Each minimum, maximum and new-account figure here is for one living unit, and is "
            "multiplied by the number of units."
        )


def new_account_sentence(customer: CustomerClass, utility: Profile) -> str:
    terms, unit = customer.new_account, utility.unit
    parts = {"average": figures.average_name(customer), "actual": _actual_use(customer)}
    if terms.amount is not None:
        parts |= {"amount": dollars(terms.amount), "period": figures.every_period(utility.billing)}
        return _("Until you have your own %(average)s, you pay %(amount)s %(period)s.") % parts
    if terms.basis == "assumed_average":
        volumes = [exact_volume(terms.volume or 0, unit)]
        if terms.per_occupant:
            each = {"volume": exact_volume(terms.per_occupant, unit)}
            volumes = [*(volumes if terms.volume else []), _("%(volume)s for each occupant") % each]
        parts["volume"] = " + ".join(volumes)
        return _("Until you have your own %(average)s, it is taken to be %(volume)s.") % parts
    sentence = _("Until you have your own %(average)s, you are billed for %(actual)s.")
    if terms.cap is not None:
        parts["volume"] = exact_volume(terms.cap, unit)
        sentence += " " + _("Until then, you are billed for at most %(volume)s.")
    return sentence % parts
