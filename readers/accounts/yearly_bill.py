"""The one sewer bill of an account that is charged once a year, from monthly water bills."""

from itertools import pairwise

from rates.engine.exact import ZERO
from readers.accounts.year_bills import AccountBills, YearBill
from readers.cells.periods import to_month_number

_NOT_MONTHLY = "A yearly bill goes by monthly water bills, and this account's are not monthly."


def build_yearly_bill_as_list(account: AccountBills, months: range) -> list[YearBill]:
    """Return the one yearly bill in a list, which is empty if these months have no water."""
    monthly = account.list_real_and_assumed_bills(months)
    if not monthly:
        return []
    charged = [bill for bill in monthly if bill.amount]
    in_file = [bill for bill in monthly if bill.is_in_file]
    if charged:
        bill = charged[-1]
    elif in_file:
        bill = in_file[-1]
    else:
        bill = monthly[-1]

    amounts = [each.amount for each in monthly if each.amount is not None]
    if amounts:
        bill = bill._replace(amount=sum(amounts, ZERO))
    others_were_charged = not account.facts.charged_months.isdisjoint(months)
    bill = bill._replace(days=None, is_uncharged=others_were_charged and not charged)
    return [
        _total_use_onto_yearly_bill(
            account, bill, _find_months_yearly_bill_covers(account, bill, months)
        )
    ]


def _find_months_yearly_bill_covers(account: AccountBills, bill: YearBill, year: range) -> range:
    """Return up to twelve months that end with the bill's, and start after last year's charge."""
    last = to_month_number(bill.day)
    first = last - 11
    for month in range(first, year[0]):
        if account.sum_amounts_billed([month]):
            first = month + 1
    return range(first, last + 1)


def _list_water_bills_with_stand_ins(account: AccountBills, months: range) -> list[YearBill]:
    """Return the monthly water bills of a yearly bill, with a stand-in for each skipped month."""
    water_bills = account.list_real_and_assumed_bills(months)
    read_months = {to_month_number(each.day) for each in water_bills}
    for day in account.bill_days.list_skipped_bill_dates(months):
        if to_month_number(day) not in read_months:
            water_bills.append(account.make_stand_in_bill(day))
    return water_bills


def _total_use_onto_yearly_bill(account: AccountBills, bill: YearBill, months: range) -> YearBill:
    """Return the bill with the use of these months, or with why that is not known."""
    water_bills = _list_water_bills_with_stand_ins(account, months)
    uses = [each.use for each in water_bills if each.use is not None]
    fault = next((each.fault for each in water_bills if each.fault), "")
    has_stand_in_use = any(each.has_stand_in_use for each in water_bills)
    if not fault and has_stand_in_use and not _is_read_monthly(account):
        fault = _NOT_MONTHLY
    if fault or not uses:
        return bill._replace(use=None, fault=fault)
    return bill._replace(use=sum(uses, ZERO), has_stand_in_use=has_stand_in_use)


def _is_read_monthly(account: AccountBills) -> bool:
    return any(later - earlier == 1 for earlier, later in pairwise(sorted(account.days_by_month)))
