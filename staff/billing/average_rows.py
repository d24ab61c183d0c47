"""Turns new averages into the rows of a stored table, and counts them by group."""

from collections import Counter
from dataclasses import dataclass, field

from calculator.questions.leak.cost import Leak
from rates.engine.exact import money_text, volume_text
from rates.inputs.case import Case
from rates.wording.figures import bill_name, capitalized
from readers.accounts.account import Account, describe_bills_by_month
from staff.billing.averages import Group, NewAverage
from staff.billing.csv_rows import Cells, format_optional_volume, make_keys_for_kept_columns
from staff.billing.links import make_resident_page_url
from staff.billing.old_charges import Source

GROUP_TITLES: dict[Group, str] = {
    "up": "Go up",
    "down": "Go down",
    "same": "Stay the same",
    "unknown": "Have no old average to compare",
    "adjusted": "Were adjusted already",
    "final": "Are marked as final or closed",
    "new": "Have no average of their own yet",
    "failed": "Could not be calculated",
    "other": "Are not averaged, not in service or left out",
}


@dataclass
class NewAverageCounts:
    # Every account is in exactly one of these groups.
    groups: Counter[Group] = field(default_factory=Counter)
    sources: Counter[Source] = field(default_factory=Counter)
    jumps: int = 0
    leaks: int = 0
    ceilings: int = 0

    def count_account(self, new_average: NewAverage) -> None:
        self.groups[new_average.group] += 1
        if new_average.old and new_average.group == new_average.old.direction:
            self.sources[new_average.old.source] += 1
        if new_average.is_large_bill_increase:
            self.jumps += 1
        if new_average.leak is not None:
            self.leaks += 1
        if new_average.is_ceiling:
            self.ceilings += 1


def make_new_average_table_row(new_average: NewAverage, site: str) -> Cells:
    account = new_average.account
    cells = {"account_id": account.identifier, "group": new_average.group}
    cells["error"] = new_average.error
    cells["problem"] = new_average.error
    cells["remarks"] = " ".join(account.remarks)
    cells.update(zip(make_keys_for_kept_columns(account.kept), account.kept, strict=True))
    if new_average.case is None:
        return cells

    # An adjusted account gets no link, because the resident's page would show the unadjusted bill.
    if new_average.is_adjusted:
        cells["adjusted"] = "yes"
    else:
        cells["link"] = make_resident_page_url(site, new_average.case)
    if new_average.is_ceiling:
        cells["at_most"] = "yes"
    if new_average.is_large_bill_increase:
        cells["jump"] = "yes"

    cells["average"] = format_optional_volume(new_average.average)
    if new_average.total is not None:
        cells["total"] = money_text(new_average.total)
    if new_average.old:
        cells["last_average"] = format_optional_volume(new_average.old.average)
        cells["before"] = money_text(new_average.old.total)
    if new_average.old and new_average.total is not None:
        cells["rise"] = money_text(new_average.total - new_average.old.total)
    if new_average.leak:
        cells |= _make_possible_leak_table_cells(new_average.leak, account, new_average.case)
    return cells


def _make_possible_leak_table_cells(leak: Leak, account: Account, case: Case) -> Cells:
    assert case.winter is not None
    volumes = {each.month: each.volume for each in case.usage.bills}
    cells = {
        "possible_leak": "yes",
        "bill": bill_name(case.winter.bill(leak.slot)),
        "bills": " ".join(leak.slots),
        "high_bills": capitalized(describe_bills_by_month(leak.slots).removeprefix("the ")),
        "use": volume_text(volumes[leak.slot]),
        "usual_use": volume_text(leak.usual),
        "cost_over_year": money_text(leak.cost),
    }
    if any(slot in account.estimated for slot in leak.slots):
        cells["estimated"] = "yes"
        cells["high_bills"] += ", estimated"
    return cells
