"""The lists of accounts that a run offers. Each is some rows of a stored table."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import Literal, NamedTuple

from staff.billing.average_rows import GROUP_TITLES
from staff.billing.csv_rows import Cells
from staff.billing.outcomes import OUTCOME_TITLES, Outcome

CellFormat = Literal["text", "dollars", "change", "volume"]


class ListColumn(NamedTuple):
    key: str
    title: str
    kind: CellFormat = "text"


class ResultList(NamedTuple):
    title: str
    table: Literal["audit", "averages"]
    # A row is on the list if its cell under `chosen_by` is one of `values`.
    chosen_by: str
    values: Collection[str]
    # The page shows these columns, after the account number and the kept columns.
    columns: Sequence[ListColumn]
    # The CSV has these columns before the kept ones. This is empty for an audit, whose columns
    # depend on its file.
    csv_columns: Sequence[str] = ()
    # Until the clerk sorts the list, it is ordered by the absolute value of this column, largest
    # first.
    largest_first: str = ""

    def select_rows(self, rows: Iterable[Cells], reason: str = "") -> Iterator[Cells]:
        for row in rows:
            if row.get(self.chosen_by) in self.values and reason in ("", row.get("reason")):
                yield row


_BILLED = ListColumn("billed", "Billed", "dollars")
_CALCULATED = ListColumn("total", "By the ordinance", "dollars")
_COMPARED = (_BILLED, _CALCULATED, ListColumn("difference", "Difference", "change"))
_WHY = ListColumn("why", "Why")
_PROBLEM = ListColumn("problem", "What is wrong")
_REMARKS = ListColumn("remarks", "Remarks")
_COLUMNS_BY_OUTCOME: dict[Outcome, Sequence[ListColumn]] = {
    "mistake": (_WHY, *_COMPARED),
    "no_charge": (_CALCULATED,),
    "failed": (_PROBLEM, _BILLED),
    "not_checked": (_WHY, _BILLED, _CALCULATED),
    "ordinary": (_WHY, *_COMPARED),
    "matches": (_BILLED, _CALCULATED),
}

_OLD_AND_NEW = (
    ListColumn("last_average", "Old average", "volume"),
    ListColumn("average", "New average", "volume"),
    ListColumn("before", "Old charge", "dollars"),
    ListColumn("total", "New charge", "dollars"),
    ListColumn("rise", "Change", "change"),
)
_LEAK = (
    ListColumn("high_bills", "High bills"),
    ListColumn("use", "Highest use", "volume"),
    ListColumn("usual_use", "Usual use, estimated", "volume"),
    ListColumn("cost_over_year", "Cost over a year, estimated", "dollars"),
)
_GROUPS_WITH_AN_AVERAGE = ("up", "down", "same", "unknown", "adjusted")
_AVERAGES_CSV = (
    *("account_id", "last_average", "average", "before", "total", "rise", "at_most"),
    *("jump", "possible_leak", "adjusted", "link", "remarks"),
)
_JUMPS_CSV = ("account_id", "before", "total", "rise", "link", "last_average", "average", "at_most")
_LEAKS_CSV = (
    *("account_id", "bill", "use", "usual_use", "cost_over_year", "at_most", "link", "bills"),
    *("estimated", "last_average", "average"),
)


def _define_account_lists_for_audit() -> dict[str, ResultList]:
    in_the_csv = [outcome for outcome in OUTCOME_TITLES if outcome != "left_out"]
    lists = {"accounts": ResultList("Accounts", "audit", "outcome", in_the_csv, _COMPARED)}
    for outcome, title in OUTCOME_TITLES.items():
        columns = _COLUMNS_BY_OUTCOME.get(outcome, (_BILLED, _REMARKS))
        lists[outcome] = ResultList(title, "audit", "outcome", [outcome], columns)
    for outcome in ("mistake", "ordinary"):
        lists[outcome] = lists[outcome]._replace(largest_first="difference")
    return lists


def _define_account_lists_for_averages() -> dict[str, ResultList]:
    everyone = ResultList(
        "New averages", "averages", "group", _GROUPS_WITH_AN_AVERAGE, _OLD_AND_NEW, _AVERAGES_CSV
    )
    lists = {
        "averages": everyone,
        "jumps": ResultList(
            "Charges that jump", "averages", "jump", ["yes"], _OLD_AND_NEW, _JUMPS_CSV, "rise"
        ),
        "leaks": ResultList(
            "Possible leaks",
            "averages",
            "possible_leak",
            ["yes"],
            _LEAK,
            _LEAKS_CSV,
            "cost_over_year",
        ),
    }
    for group, title in GROUP_TITLES.items():
        group_list = everyone._replace(title=f"Accounts that {title.lower()}", values=[group])
        if group in ("up", "down"):
            group_list = group_list._replace(largest_first="rise")
        # A file's "Final" mark may not mean closed, so the "final" list keeps its numbers for
        # download.
        if group not in (*_GROUPS_WITH_AN_AVERAGE, "final"):
            csv_columns = ("account_id", "error", "remarks")
            group_list = group_list._replace(columns=(_PROBLEM, _REMARKS), csv_columns=csv_columns)
        lists[f"averages-{group}"] = group_list
    return lists


LISTS = _define_account_lists_for_audit() | _define_account_lists_for_averages()
