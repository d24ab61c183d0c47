"""New averages as the rows of a stored table, and what they add up to."""

from collections import Counter
from dataclasses import dataclass, field

from calculator.questions.leak.cost import Leak
from rates.engine.exact import money_text, volume_text
from rates.inputs.case import Case
from rates.wording.figures import bill_name, capitalized
from readers.accounts.account import Account, name_bills
from staff.billing.averages import Group, NewAverage
from staff.billing.csv_rows import Cells, name_kept_columns, write_volume
from staff.billing.links import make_link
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
class AverageTotals:
    # Every account is in exactly one of these groups.
    groups: Counter[Group] = field(default_factory=Counter)
    sources: Counter[Source] = field(default_factory=Counter)
    jumps: int = 0
    leaks: int = 0
    ceilings: int = 0

    def add(self, found: NewAverage) -> None:
        self.groups[found.group] += 1
        if found.old and found.group == found.old.direction:
            self.sources[found.old.source] += 1
        self.jumps += found.is_jump
        self.leaks += found.leak is not None
        self.ceilings += found.is_ceiling


def make_average_cells(found: NewAverage, site: str) -> Cells:
    account = found.account
    cells = {"account_id": account.identifier, "group": found.group}
    cells["error"] = found.error
    cells["problem"] = found.error
    cells["remarks"] = " ".join(account.remarks)
    cells.update(zip(name_kept_columns(account.kept), account.kept, strict=True))
    if found.case is None:
        return cells

    # The resident's page would show the bill without its adjustment.
    if found.is_adjusted:
        cells["adjusted"] = "yes"
    else:
        cells["link"] = make_link(site, found.case)
    if found.is_ceiling:
        cells["at_most"] = "yes"
    if found.is_jump:
        cells["jump"] = "yes"

    cells["average"] = write_volume(found.average)
    if found.total is not None:
        cells["total"] = money_text(found.total)
    if found.old:
        cells["last_average"] = write_volume(found.old.average)
        cells["before"] = money_text(found.old.total)
    if found.old and found.total is not None:
        cells["rise"] = money_text(found.total - found.old.total)
    if found.leak:
        cells |= _make_leak_cells(found.leak, account, found.case)
    return cells


def _make_leak_cells(leak: Leak, account: Account, case: Case) -> Cells:
    assert case.winter is not None
    volumes = {each.month: each.volume for each in case.usage.bills}
    cells = {
        "possible_leak": "yes",
        "bill": bill_name(case.winter.bill(leak.slot)),
        "bills": " ".join(leak.slots),
        "high_bills": capitalized(name_bills(leak.slots).removeprefix("the ")),
        "use": volume_text(volumes[leak.slot]),
        "usual_use": volume_text(leak.usual),
        "cost_over_year": money_text(leak.cost),
    }
    if any(slot in account.estimated for slot in leak.slots):
        cells["estimated"] = "yes"
        cells["high_bills"] += ", estimated"
    return cells
