"""Stores and reads each account's bills for a run, so that any month can be calculated later."""

import gzip
import json
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from datetime import date
from functools import cached_property
from typing import NamedTuple

from rates.ratefile.schema import Utility
from readers.accounts.account import Account
from readers.accounts.account_history import AccountHistory, ExportFacts
from readers.accounts.export_account import AccountMonthReader
from readers.accounts.exports import BillingExport
from readers.accounts.file_months import FileMonths, find_months_covered_by_file
from readers.accounts.sources import AccountFile
from readers.accounts.stored_accounts import (
    Json,
    deserialize_account_history,
    deserialize_account_list_row,
    deserialize_export_facts,
    serialize_account_history,
    serialize_account_list_row,
    serialize_export_facts,
)
from staff.billing.batches import split_into_batches
from staff.billing.run import FileShape, summarize_file_shape
from staff.billing.search import make_search_index_line

# Accounts are stored in parts of this many, so that a look-up unpacks few besides its own.
ACCOUNTS_PER_PART = 200

# An account from an export is stored as its history. An account from a list has only its one row.
KeptAccount = AccountHistory | Account


class PackedFile(NamedTuple):
    # This describes the whole file, and is what `StoredUpload` is made from.
    about: Json
    parts: list[bytes]
    search_index: bytes


def compress_accounts_for_storage(
    source: AccountFile, utility: Utility, day: date, on_progress: Callable[[int], None]
) -> PackedFile:
    """Read and compress every account of a file that was uploaded for the bills of `day`."""
    about: Json = {
        "shape": summarize_file_shape(source)._asdict(),
        "day": day.isoformat(),
        "unit": utility.unit,
        "billing": utility.billing,
    }
    if isinstance(source, BillingExport):
        accounts = _serialize_export_accounts(source, about)
    else:
        accounts = map(serialize_account_list_row, source.read_accounts())

    parts = []
    index = bytearray()
    count = 0
    for batch in split_into_batches(accounts, ACCOUNTS_PER_PART):
        lines = [json.dumps(account, separators=(",", ":")) for account in batch]
        parts.append(gzip.compress("\n".join(lines).encode(), compresslevel=3))
        for account in batch:
            index += make_search_index_line(account["account"], account["kept"])
        count += len(batch)
        on_progress(count)
    about["accounts"] = count
    return PackedFile(about, parts, bytes(index))


def _serialize_export_accounts(source: BillingExport, about: Json) -> Iterator[Json]:
    """Yield each account as JSON, and then add the whole file's facts and dates to `about`."""
    facts, histories = source.read_histories()
    water_days: Counter[date] = Counter()
    statement_days: Counter[date] = Counter()
    for history in histories:
        water_days.update(history.list_water_bill_dates())
        statement_days.update(history.redate_by_statement_dates().list_water_bill_dates())
        yield serialize_account_history(history, facts)

    # The days are in order, so the dictionary ends up with the last day of each month.
    billing_days = sorted({*source.rows.charged_days, *statement_days})
    last_days = {(day.year, day.month): day for day in billing_days}
    water_months = find_months_covered_by_file(water_days)
    last_day = facts.ends
    if water_months:
        last_day = water_months.last_day

    about["facts"] = serialize_export_facts(facts)
    about["billing_days"] = [day.isoformat() for day in last_days.values()]
    about["bills_by_day"] = {day.isoformat(): count for day, count in statement_days.items()}
    about["first_day"] = min(water_days, default=last_day).isoformat()
    about["last_day"] = last_day.isoformat()


class StoredUpload:
    """Reads the accounts that a run has stored, and the facts about their file."""

    def __init__(self, about: Json) -> None:
        self.about = about
        self.shape = FileShape(**about["shape"])
        self.count: int = about["accounts"]
        # This is the date of the bills that the file was uploaded for.
        self.day = date.fromisoformat(about["day"])

    def matches_utility_unit_and_billing(self, utility: Utility) -> bool:
        """Return False if the utility's unit or billing period has changed since the upload."""
        return (self.about["unit"], self.about["billing"]) == (utility.unit, utility.billing)

    @cached_property
    def billing_days(self) -> list[date]:
        """The date of each month's last bill. It is empty for an account list."""
        return [date.fromisoformat(day) for day in self.about.get("billing_days", ())]

    @cached_property
    def months(self) -> FileMonths | None:
        """The months of an export's water bills, by the dates on those bills."""
        # An upload stored without "bills_by_day" still has "billing_days", which shows the months
        # with bills.
        stored = self.about.get("bills_by_day", self.about.get("billing_days", ()))
        counts: Counter[str] = Counter(stored)
        bills_by_day = {date.fromisoformat(day): count for day, count in counts.items()}
        return find_months_covered_by_file(Counter(bills_by_day))

    @cached_property
    def facts(self) -> ExportFacts:
        return deserialize_export_facts(self.about["facts"])

    @property
    def first_day(self) -> date:
        return date.fromisoformat(self.about["first_day"])

    @property
    def last_day(self) -> date:
        """The date of an export's last bills, apart from a few stray rows."""
        return date.fromisoformat(self.about["last_day"])

    def read_all_accounts(self, parts: Iterable[bytes]) -> Iterator[KeptAccount]:
        for part in parts:
            yield from map(self._load_account, gzip.decompress(part).split(b"\n"))

    def read_account_at_position(self, part: bytes, position: int) -> KeptAccount:
        """Return the account at this position in the file, from the part that has it."""
        lines = gzip.decompress(part).split(b"\n")
        return self._load_account(lines[position % ACCOUNTS_PER_PART])

    def _load_account(self, line: bytes) -> KeptAccount:
        if self.shape.is_export:
            return deserialize_account_history(json.loads(line))
        return deserialize_account_list_row(json.loads(line))

    def make_account_reader_for_day(
        self, utility: Utility, day: date, reads_the_bill: bool = True
    ) -> Callable[[KeptAccount], Account]:
        """Return a function that gives a kept account as it stood on a day."""
        month = None
        if self.shape.is_export:
            month = AccountMonthReader(utility, self.facts, day, reads_the_bill)

        def read(kept: KeptAccount) -> Account:
            if isinstance(kept, Account):
                return kept
            assert month is not None
            return month.build_account_from_history(kept)

        return read
