"""Sentences on a year of bills, and on when a new account gets its own average."""

from itertools import groupby

from calculator.cases.timing import OwnAverageStart, contradicts_move_in_date
from calculator.cases.year import DatedBill, YearOfBills
from calculator.wording.summary import format_dollars_or_at_most
from calculator.wording.tables import AmountRow
from rates.engine import CustomerClass
from rates.inputs.dates import long_date, month_and_year
from rates.translation import gettext as _
from rates.translation import ngettext
from rates.wording import figures


def describe_year_of_bills(year: YearOfBills | None) -> tuple[str, list[AmountRow]] | None:
    """Return a summary of the year and its table rows.

    Return None if there is no year, or if the day that service began rules out its bills.
    """
    if year is None or contradicts_move_in_date(year.case):
        return None
    return _describe_year_total(year), _group_equal_monthly_bills_into_rows(year)


def _describe_year_total(year: YearOfBills) -> str:
    known = year.calculated_bills
    parts = {
        "first": month_and_year(year.bills[0].day),
        "last": month_and_year(year.bills[-1].day),
        "count": len(known),
        "total": format_dollars_or_at_most(year.total, year.is_maximum),
    }
    if len(year.bills) == 1:
        total = _("Your one bill for the year is %(total)s.")
    elif len(known) < len(year.bills):
        total = ngettext(
            "From %(first)s to %(last)s, the one bill that we can calculate is %(total)s.",
            "From %(first)s to %(last)s, the %(count)s bills that we can calculate come to "
            "%(total)s.",
            len(known),
        )
    else:
        total = _("From %(first)s to %(last)s, your %(count)s bills come to %(total)s.")

    sentences = [total]
    if year.first.case.selection.needs.days:
        sentences.append(
            _("A bill whose days you did not enter is assumed to be the usual length.")
        )
    sentences.append(_("This uses the rates published so far."))
    return " ".join(sentences) % parts


def _group_equal_monthly_bills_into_rows(year: YearOfBills) -> list[AmountRow]:
    """Return one row for each series of consecutive bills that have the same amount."""
    rows = []
    for amount, run in groupby(year.bills, _format_bill_amount):
        bills = list(run)
        months = figures.capitalized(figures.months_from(bills[0].day, bills[-1].day))
        per = ""
        if len(bills) > 1 and bills[0].total is not None:
            per = _("each")
        rows.append(AmountRow(months, amount, per=per))
    return rows


def _format_bill_amount(bill: DatedBill) -> str:
    if bill.total is None and bill.kind == "depends_on_use":
        return _("Depends on use")
    if bill.total is None:
        return _("Not known")
    return figures.capitalized(format_dollars_or_at_most(bill.total, bill.kind == "maximum"))


def format_months_winter_affects(year: YearOfBills) -> str:
    """Return the span of months of the calculated bills that the year's winter affects."""
    winter = year.first.case.winter
    days = [entry.day for entry in year.bills_affected_by_winter if entry.calculated]
    if winter and winter.cycle.months_per_bill > 1:
        # It is not known in which months this account's bills come, so the whole period is named.
        days += [winter.first_day, winter.last_day]
    return figures.months_from(min(days), max(days))


def describe_bills_included_in_cost(year: YearOfBills) -> str:
    """Return which bills are included in the cost of winter water or a leak, and which are not."""
    case = year.first.case
    sentences = [_("These are sewer charges only.")]
    if any(entry.calculated for entry in year.own_bills):
        sentences.append(_("They include your winter bills, which are billed on use."))
    has_bills_in_season = case.winter and len(year.own_bills) < len(case.winter.bills)
    is_lesser = case.customer.basis == "lesser" and has_bills_in_season
    if is_lesser or not all(entry.calculated for entry in year.own_bills):
        sentences.append(
            _("Winter bills that cannot be calculated from your numbers may change too.")
        )
    if any(entry.kind == "unknown" for entry in year.bills):
        sentences.append(_("Bills whose rates are not on file are left out."))
    if case.customer.sewer_average and case.customer.sewer_average.winters:
        sentences.append(_("This winter counts in later years too, which is left out."))
    return " ".join(sentences)


def describe_own_average_start(own: OwnAverageStart, customer: CustomerClass) -> str:
    """Return when a new account's own average starts, with two dates if either is possible."""
    sentences = [
        _("Your own %(average)s starts in %(starts)s, from the winter that opens on %(opens)s.")
    ]
    if own.later:
        sentences = [
            _(
                "If your service began by %(opens)s, your own %(average)s starts in %(starts)s. "
                "If it began later, it starts in %(later)s."
            )
        ]
    if own.may_be_sooner:
        sentences.append(_("It may be sooner, since part of a winter can count here."))
    if own.winter.period_is_approximate:
        sentences.append(warn_that_dates_are_approximate())

    parts = {
        "average": figures.average_name(customer),
        "opens": long_date(own.winter.opens),
        "starts": month_and_year(own.winter.first_day),
    }
    if own.later:
        parts["later"] = month_and_year(own.later.first_day)
    return " ".join(sentences) % parts


def warn_that_dates_are_approximate() -> str:
    return _("These dates are approximate: they go by the bills’ months, not by your meter’s days.")
