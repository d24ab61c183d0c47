"""Whether an export says that an account has had its final bill."""

import re
from datetime import date
from operator import attrgetter

from readers.columns.grid import Grid
from readers.columns.records import Record
from readers.table import normalize_words

_ACCOUNT_STATUS = re.compile(r"(account|acct|customer|cust|service) (status|stat)( code| desc\w*)?")
_CLOSED_ACCOUNT = re.compile(r"\b(final\w*|closed|inactive|terminated)\b|^[fi]$")

_FINAL_FLAG = re.compile(r"(is )?final( bill)?( flag| ind| y n)?")
_YES = re.compile(r"^(y|yes|x|1|true)$")
# On a bill, "Closed" may only mean that it was paid, and a "Final notice" is about a late payment.
_FINAL_BILL = re.compile(r"^final(ed)?$|\bfinal (bill|read|invoice)|^move ?out$")
# A meter has a final reading when it is replaced, and the account goes on.
_METER = re.compile(r"\bmeter\b")

_get_bill_day = attrgetter("bill_day")


class FinalBillFinder:
    def __init__(self, sample: Grid, word_places: list[int]) -> None:
        """`word_places` are the columns whose words are about each bill."""
        self.word_places = word_places
        self.status_places = []
        self.flag_places = []
        for place, heading in enumerate(sample.headings):
            if _is_account_status(sample, place):
                self.status_places.append(place)
            elif _FINAL_FLAG.fullmatch(normalize_words(heading)):
                self.flag_places.append(place)
        self.places = [*word_places, *self.status_places, *self.flag_places]

    def find_day(self, records: list[Record], meters: list[list[Record]]) -> date | None:
        """Return the date of the account's last bill, if the file marks that as the end."""
        if not self.places:
            return None
        bills = [record for meter in meters for record in meter if not record.fault]
        if not bills:
            return None

        with_status = [each for each in records if any(each.cells[p] for p in self.status_places)]
        latest = max(reversed(with_status), key=_get_bill_day, default=None)
        if latest and _says(latest, self.status_places, _CLOSED_ACCOUNT):
            return max(record.bill_day for record in records)
        # An account often stays active until its final bill is paid, so that mark still counts.
        return self._find_bill_marked_final(records, bills)

    def _find_bill_marked_final(self, records: list[Record], bills: list[Record]) -> date | None:
        # A credit may follow a final bill, but no more water does.
        last_use = max((bill.bill_day for bill in bills if bill.use), default=date.min)
        marked = [each for each in records if each.bill_day >= last_use and self._is_final(each)]
        # A final bill that was canceled still counts if it was billed again.
        marked = [each for each in marked if not each.is_canceled or each.bill_day == last_use]
        if not marked:
            return None

        # Some systems call every bill final, once it is no longer a draft.
        day = min(record.bill_day for record in marked)
        earlier = [bill for bill in bills if bill.bill_day < day]
        before = max(earlier, key=_get_bill_day, default=None)
        if before is None or self._is_final(before):
            return None
        return day

    def _is_final(self, record: Record) -> bool:
        if _says(record, self.flag_places, _YES):
            return True
        is_marked = _says(record, self.word_places, _FINAL_BILL)
        return is_marked and not _says(record, self.word_places, _METER)


def _is_account_status(sample: Grid, place: int) -> bool:
    heading = normalize_words(sample.headings[place])
    if heading == "status":
        return "active" in map(normalize_words, set(sample.list_column(place)))
    return bool(_ACCOUNT_STATUS.fullmatch(heading))


def _says(record: Record, places: list[int], pattern: re.Pattern[str]) -> bool:
    return any(pattern.search(normalize_words(record.cells[place])) for place in places)
