"""A finished run as its page shows it. This is stored with the run, so it is plain JSON."""

from heapq import nlargest
from operator import attrgetter
from typing import Any

from rates.wording import figures
from readers.accounts.account import name_bills
from readers.accounts.mapping import ROLES
from readers.accounts.sources import AccountFile
from readers.ledger import RowCounts
from staff.billing.council import council_sheet
from staff.billing.run import Run
from staff.billing.summary import CAUSES, coverage, kind_of, money, signed_money
from staff.billing.totals import Group, Totals, revenue_of

_MOST_LISTED = 10


def report_of(run: Run, source: AccountFile) -> dict[str, Any]:
    totals, revenue = run.totals, revenue_of(run.totals.bills)
    return {
        "coverage": coverage(totals),
        "revenue": money(revenue.current),
        "compared": run.comparison and [money(revenue.proposed), signed_money(revenue.change)],
        "audits": source.audits,
        "audit": _audit(totals) if totals.verdicts else None,
        "remarked": f"{totals.remarked:,}" if totals.remarked else "",
        "jumps": f"{len(totals.jumps):,}",
        "largest_jumps": [
            (each.account, each.link, *map(figures.dollars, (each.before, each.total, each.amount)))
            for each in nlargest(_MOST_LISTED, totals.jumps, key=attrgetter("amount"))
        ],
        "with_last_year": f"{totals.with_last_year:,}",
        "leaks": f"{len(totals.leaks):,}",
        "largest_leaks": _largest_leaks(run),
        "columns": [
            (ROLES.get(role, "An answer that picks its prices"), heading)
            for role, heading in source.columns.items()
        ],
        "notes": source.notes,
        "rows": _count_rows(source.ledger.counts),
        "council": council_sheet(run),
    }


def _count_rows(counts: RowCounts) -> dict[str, Any]:
    return {
        "total": f"{counts.total:,}",
        "used": f"{counts.used:,}",
        "left_out": f"{counts.left_out:,}",
        "unreadable": f"{counts.unreadable:,}",
        "has_unused": counts.used < counts.total,
        "has_unreadable": counts.unreadable > 0,
    }


def _audit(totals: Totals) -> dict[str, Any]:
    groups: dict[str, list[tuple[str, Group]]] = {"mistake": [], "ordinary": [], "unjudged": []}
    for code, group in totals.by_cause():
        groups[kind_of(code)].append((code, group))
    counts = [sum(group.count for _code, group in each) for each in groups.values()]
    labels = ("Match", "Mistake?", "Ordinary", "Not judged")
    return {
        "checked": f"{totals.verdicts.total():,}",
        "matching": f"{totals.verdicts['matches']:,}",
        "credits": f"{totals.credits:,}" if totals.credits else "",
        "billed": money(totals.billed),
        "ruled": money(totals.ruled),
        "difference": signed_money(totals.billed - totals.ruled),
        "bars": list(zip(labels, [totals.verdicts["matches"], *counts], strict=True)),
        **{kind: [_cause(code, group) for code, group in each] for kind, each in groups.items()},
    }


def _cause(code: str, group: Group) -> dict[str, Any]:
    return {
        "cause": CAUSES[code],
        "count": f"{group.count:,}",
        "over": money(group.over),
        "under": money(group.under),
        "has_more": group.count > len(group.largest),
        "accounts": [
            (d.account, d.link, money(d.billed), money(d.ruled), signed_money(d.billed - d.ruled))
            for d in group.largest
        ],
    }


def _largest_leaks(run: Run) -> list[tuple[str, ...]]:
    unit = run.utility.unit
    return [
        (
            leak.account,
            leak.link,
            figures.capitalized(name_bills(leak.slots).removeprefix("the "))
            + (", estimated" if leak.is_estimated else ""),
            figures.volume(leak.use, unit),
            figures.volume(leak.usual_use, unit),
            ("Up to " if leak.is_at_most else "") + figures.dollars(leak.cost_over_year),
        )
        for leak in nlargest(_MOST_LISTED, run.totals.leaks, key=attrgetter("cost_over_year"))
    ]
