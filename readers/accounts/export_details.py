"""Reads an account's class, living units and answers for one month from its rows."""

from functools import partial

from readers.accounts.account import CannotBill, Failure
from readers.accounts.account_history import ExportFacts
from readers.cells.periods import to_month_number
from readers.columns.records import UsageRecord


def choose_class_code_for_month(
    records: list[UsageRecord], facts: ExportFacts, month: int
) -> tuple[str, str]:
    """Return the class code, and a remark if the class changes. Raises CannotBill."""
    column = facts.detail_columns["class"]
    coded = [record for record in records if record.cells[column] and not record.is_canceled]
    if not coded:
        coded = [record for record in records if record.cells[column]]
    if not coded:
        raise CannotBill(Failure("class", "No row gives its class."))

    all_codes = {record.cells[column] for record in coded}
    if len(all_codes) == 1:
        return coded[0].cells[column], ""
    code = max(coded, key=partial(_rank_row_preferring_latest_up_to_month, month)).cells[column]
    if len({facts.classes[each] for each in all_codes}) == 1:
        return code, ""
    return code, f"Its class changes ({', '.join(sorted(all_codes))}), and {code} was taken."


def read_living_units_and_choices(
    records: list[UsageRecord], facts: ExportFacts, month: int
) -> dict[str, str]:
    """Return the living units and each choice, from the latest row that gives them."""
    details = {}
    for role, column in facts.detail_columns.items():
        if role == "class":
            continue
        filled = [record for record in records if record.cells[column] and not record.is_canceled]
        details[role] = ""
        if filled:
            details[role] = max(
                reversed(filled), key=partial(_rank_row_preferring_latest_up_to_month, month)
            ).cells[column]
    return details


def _rank_row_preferring_latest_up_to_month(month: int, record: UsageRecord) -> int:
    """Return a rank that is highest for the latest row up to a month, or else the first after."""
    months_later = to_month_number(record.bill_day) - month
    if months_later <= 0:
        return record.bill_day.toordinal()
    return -months_later
