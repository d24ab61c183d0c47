"""A schedule's rules in plain words, written from the rules so that they cannot drift."""

from collections.abc import Iterator
from typing import NamedTuple

from calculator.language import localized
from calculator.wording import figures
from calculator.wording.figures import dollars, exact_volume, number, percent
from calculator.wording.steps import rounding_words
from rates.engine import Average, Charge, CustomerClass
from rates.engine.units import Unit
from rates.ratefile.schema import Schedule, Utility
from rates.translation import gettext as _
from rates.translation import ngettext


class WordedClass(NamedTuple):
    name: str
    basis: list[str]
    average_heading: str
    average: list[str]
    new_account: str
    prices: list[tuple[str, str]]


def worded_class(utility: Utility, schedule: Schedule, customer: CustomerClass) -> WordedClass:
    unit, rule = utility.unit, customer.average
    charges = schedule.charges_for(customer)
    return WordedClass(
        localized(customer, "name"),
        [*basis_sentences(customer), *_limit_sentences(customer, unit)],
        _("How your %(average)s is found") % {"average": figures.average_name(customer)},
        list(_average_sentences(rule, unit)) if rule else [],
        _new_account_sentence(customer, utility) if rule else "",
        [(localized(charge, "label"), price_words(charge, utility)) for charge in charges],
    )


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


def _limit_sentences(customer: CustomerClass, unit: Unit) -> Iterator[str]:
    if customer.credit_meter:
        yield _("Water recorded by an approved credit meter is taken off your use first.")
    if customer.cap is not None:
        yield _("No bill is for more than %(volume)s.") % {
            "volume": exact_volume(customer.cap, unit)
        }
    if customer.minimum is not None:
        yield _("The minimum bill is %(amount)s.") % {"amount": dollars(customer.minimum)}
    if customer.maximum is not None:
        yield _("The maximum bill is %(amount)s.") % {"amount": dollars(customer.maximum)}


def bills_that_count(rule: Average) -> str:
    sentence = ngettext(
        "Your %(months)s bill counts.", "Your %(months)s bills count.", len(rule.months)
    )
    return sentence % {"months": figures.month_list(rule.months)}


def drop_sentences(rule: Average) -> Iterator[str]:
    if count := rule.drop_highest:
        yield ngettext("The highest is dropped.", "The highest %(count)s are dropped.", count) % {
            "count": count
        }
    if count := rule.drop_lowest:
        yield ngettext("The lowest is dropped.", "The lowest %(count)s are dropped.", count) % {
            "count": count
        }


def _average_sentences(rule: Average, unit: Unit) -> Iterator[str]:
    yield bills_that_count(rule)
    if rule.ignore_zero:
        yield _("A bill with no use is left out.")
    if rule.min_bills:
        sentence = _("You need at least %(count)s of them. With fewer, you are billed as new.")
        yield sentence % {"count": rule.min_bills}
    if rule.bill_floor:
        sentence = _("Each counts as at least %(volume)s.")
        yield sentence % {"volume": exact_volume(rule.bill_floor, unit)}
    yield from drop_sentences(rule)
    if rule.min_bills and (rule.drop_highest or rule.drop_lowest):
        yield _("Dropping stops when only %(count)s remain.") % {"count": rule.min_bills}
    yield from _arithmetic_sentences(rule, unit)
    if rule.floor is not None:
        yield _("It is never less than %(volume)s.") % {"volume": exact_volume(rule.floor, unit)}
    if rule.cap is not None:
        yield _("It is never more than %(volume)s.") % {"volume": exact_volume(rule.cap, unit)}
    if rule.prorate:
        yield _("It is scaled to the number of days on each bill.")


def _arithmetic_sentences(rule: Average, unit: Unit) -> Iterator[str]:
    if rule.standard_days is not None:
        yield _("The water is divided by the days, to give your average daily use.")
        if rule.standard_days != 1:
            yield _("That is multiplied by %(days)s days.") % {"days": number(rule.standard_days)}
    elif len(rule.months) - rule.drop_highest - rule.drop_lowest > 1:
        yield _("The bills are added up and divided by how many there are.")
    if rule.factor != 1:
        yield _("%(share)s of that is taken.") % {"share": percent(rule.factor)}
    if rule.add:
        sentence = (
            _("Then %(volume)s are added.") if rule.add > 0 else _("Then %(volume)s are taken off.")
        )
        yield sentence % {"volume": exact_volume(abs(rule.add), unit)}
    if rule.round_to is not None:
        yield _("The result is %(rounded)s.") % {"rounded": rounding_words(rule, unit)}


def _new_account_sentence(customer: CustomerClass, utility: Utility) -> str:
    terms, unit = customer.new_account, utility.unit
    parts = {"average": figures.average_name(customer), "actual": _actual_use(customer)}
    if terms.amount is not None:
        parts |= {"amount": dollars(terms.amount), "period": figures.every_period(utility.billing)}
        return _("Until you have your own %(average)s, you pay %(amount)s %(period)s.") % parts
    if terms.volume is not None:
        parts["volume"] = exact_volume(terms.volume, unit)
        return _("Until you have your own %(average)s, it is taken to be %(volume)s.") % parts
    sentence = _("Until you have your own %(average)s, you are billed for %(actual)s.")
    if terms.cap is not None:
        parts["volume"] = exact_volume(terms.cap, unit)
        sentence += " " + _("No bill is for more than %(volume)s.")
    return sentence % parts


def price_words(charge: Charge, utility: Utility) -> str:
    parts = {"price": dollars(charge.price), "period": figures.every_period(utility.billing)}
    if charge.kind == "fixed":
        return "{price} {period}".format(**parts)
    if charge.kind == "per_living_unit":
        return _("%(price)s %(period)s for each living unit") % parts
    if charge.kind == "percent":
        return _("%(share)s of the charges above") % {"share": f"{number(charge.price)}%"}
    unit = utility.unit
    parts["per"] = figures.unit_name(unit, 1) if charge.per == 1 else exact_volume(charge.per, unit)
    words = _("%(price)s per %(per)s") % parts
    if charge.above:
        words += ", " + _("above the first %(volume)s") % {
            "volume": exact_volume(charge.above, unit)
        }
    if charge.up_to:
        words += ", " + _("up to %(volume)s") % {"volume": exact_volume(charge.up_to, unit)}
    return words
