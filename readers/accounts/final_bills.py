"""Whether an export says that an account has had its final bill.

A missed mark sends a needless letter, and a false one withholds a letter. So a doubt means open.
"""

import re
from collections.abc import Iterable
from datetime import date

from readers.accounts.headed_table import HeadedTable
from readers.columns.grid import Grid
from readers.columns.records import Record
from readers.table import normalize_words

_FINAL = r"final(ed)?\b(?! (notice|warning|reminder|payment|demand))"
_ACCOUNT_STATUS = re.compile(r"(account|acct|customer|cust|service) (status|stat)( code| desc\w*)?")
_CLOSED_ACCOUNT = re.compile(rf"\b({_FINAL}|closed\b|inactive\b|terminated\b)|^[fi]$")

_FINAL_FLAG = re.compile(r"(is )?final( bill)?( flag| ind| y n)?")
_YES = re.compile(r"^(y|yes|x|1|true)$")
# On a bill, "Closed" may only mean that it was paid.
_FINAL_BILL = re.compile(rf"^{_FINAL}|\bfinal (bill|read|invoice)|^move ?out$")
# A meter has a final reading when it is replaced, and the account goes on.
_METER_CHANGE = re.compile(r"\bmeter (change|swap|exchange|replace)|\b(old|new) meter\b")


class FinalBillFinder:
    def __init__(self, source: HeadedTable, sample: Grid, word_places: list[int]) -> None:
        """`word_places` are the columns whose words are about each bill."""
        self.word_places = word_places
        self.status_places = []
        self.flag_places = []
        for place, heading in enumerate(sample.headings):
            if _is_account_status(source, sample, place):
                self.status_places.append(place)
            elif _FINAL_FLAG.fullmatch(normalize_words(heading)):
                self.flag_places.append(place)
        self.places = [*word_places, *self.status_places, *self.flag_places]

    def find_day(self, records: list[Record], bills: list[Record]) -> date | None:
        """Return the date of the account's last bill, if the file marks that as the end.

        `records` are all of its rows, and `bills` are the rows of water that stand.
        """
        if not bills:
            return None
        if self.status_places and self._is_closed(records):
            return max(record.bill_day for record in records)
        # An account often stays active until its final bill is paid, so that mark still counts.
        return self._find_bill_marked_final(records, bills)

    def _is_closed(self, records: list[Record]) -> bool:
        """Return True if all of its latest rows with a status say so, as one meter's may not."""
        with_status = [each for each in records if any(each.cells[p] for p in self.status_places)]
        latest = _list_latest(with_status)
        is_closed = [_says(each, self.status_places, _CLOSED_ACCOUNT) for each in latest]
        return bool(latest) and all(is_closed)

    def _find_bill_marked_final(self, records: list[Record], bills: list[Record]) -> date | None:
        last_bills = _list_latest(bills)
        last_day = last_bills[0].bill_day
        # A regular bill and a final one can be sent on the same day.
        last_reading = max(bill.period.end for bill in last_bills)
        last_bills = [bill for bill in last_bills if bill.period.end == last_reading]
        # A final bill may have no use, and so be a row after the last one of water.
        later = [each for each in records if each.bill_day > last_day and not each.is_canceled]
        marked_days = [each.bill_day for each in later if self._is_final(each)]
        if all(self._is_final_or_its_rebill(bill, records) for bill in last_bills):
            marked_days.append(last_day)
        if not marked_days:
            return None

        # Some systems call every bill final, once it is no longer a draft.
        day = min(marked_days)
        bills_before = _list_latest(bill for bill in bills if bill.bill_day < day)
        if not bills_before or any(map(self._is_final, bills_before)):
            return None
        return day

    def _is_final_or_its_rebill(self, bill: Record, records: list[Record]) -> bool:
        if bill.tags.kind != "rebill":
            return self._is_final(bill)
        return any(self._is_final(each) for each in records if each.bill_day == bill.bill_day)

    def _is_final(self, record: Record) -> bool:
        if _says(record, self.flag_places, _YES):
            return True
        is_marked = _says(record, self.word_places, _FINAL_BILL)
        return is_marked and not _says(record, self.word_places, _METER_CHANGE)


def _list_latest(records: Iterable[Record]) -> list[Record]:
    """Return the rows that share the latest date."""
    listed = list(records)
    last_day = max((record.bill_day for record in listed), default=None)
    return [record for record in listed if record.bill_day == last_day]


def _is_account_status(source: HeadedTable, sample: Grid, place: int) -> bool:
    heading = normalize_words(sample.headings[place])
    if heading != "status":
        return bool(_ACCOUNT_STATUS.fullmatch(heading))

    statuses = set(map(normalize_words, set(sample.list_column(place))))
    if "active" in statuses:
        return True
    if not any(map(_CLOSED_ACCOUNT.search, statuses)):
        return False
    # The file may be sorted with its closed accounts first.
    for _number, cells in source.read_rows():
        if place < len(cells) and normalize_words(cells[place]) == "active":
            return True
    return False


def _says(record: Record, places: list[int], pattern: re.Pattern[str]) -> bool:
    return any(pattern.search(normalize_words(record.cells[place])) for place in places)
