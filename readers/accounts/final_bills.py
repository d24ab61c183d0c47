"""Whether an export says that an account has had its final bill."""

import re
from datetime import date
from operator import attrgetter

from readers.columns.records import Record
from readers.table import normalize_words

_ACCOUNT_STATUS = re.compile(r"(account|acct|customer|cust|service) (status|stat)( code| desc\w*)?")
# On a bill, "Closed" may only mean that it was paid, and a "Final notice" is about a late payment.
_FINAL_BILL = re.compile(r"^final(ed)?$|\bfinal (bill|read|invoice)|^move ?out$")
_CLOSED_ACCOUNT = re.compile(r"^(final|closed|inactive)")


def find_account_status_columns(headings: list[str]) -> list[int]:
    return [
        place
        for place, heading in enumerate(headings)
        if _ACCOUNT_STATUS.fullmatch(normalize_words(heading))
    ]


class FinalBillFinder:
    def __init__(self, bill_places: list[int], account_places: list[int]) -> None:
        """The first columns have words about each bill, and the others the account's status."""
        self.bill_places = bill_places
        self.account_places = account_places

    def find_day(self, meters: list[list[Record]]) -> date | None:
        """Return the date of the account's last bill, if the file marks that as the end."""
        if not self.bill_places and not self.account_places:
            return None
        bills = [record for meter in meters for record in meter if not record.fault]
        if not bills:
            return None
        last_day = max(record.bill_day for record in bills)
        last_rows = [record for record in bills if record.bill_day == last_day]
        if all(_is_marked(record, self.account_places, _CLOSED_ACCOUNT) for record in last_rows):
            return last_day
        if not all(_is_marked(record, self.bill_places, _FINAL_BILL) for record in last_rows):
            return None

        # Some systems call every bill final, once it is no longer a draft.
        earlier = [record for record in bills if record.bill_day < last_day]
        before = max(earlier, key=attrgetter("bill_day"), default=None)
        if before is None or _is_marked(before, self.bill_places, _FINAL_BILL):
            return None
        return last_day


def _is_marked(record: Record, places: list[int], pattern: re.Pattern[str]) -> bool:
    return any(pattern.search(normalize_words(record.cells[place])) for place in places)
