"""A finished run as its page shows it. This is stored with the run, so it is plain JSON."""

from typing import Any

from staff.billing.council import council_sheet
from staff.billing.run import Run
from staff.billing.summary import CAUSES, money, signed_money, summary_lines
from staff.billing.totals import Group


def report_of(run: Run, notes: list[str]) -> dict[str, Any]:
    totals = run.totals
    return {
        "summary": summary_lines(totals, run.comparison is not None),
        "notes": notes,
        "checked": f"{totals.verdicts.total():,}" if totals.verdicts else "",
        "matching": f"{totals.verdicts['matches']:,}",
        "audit": [_audit_group(code, group) for code, group in totals.by_cause()],
        "jumps": f"{len(totals.jumps):,}",
        "with_last_year": f"{totals.with_last_year:,}",
        "leaks": f"{len(totals.leaks):,}",
        "council": council_sheet(run),
    }


def _audit_group(code: str, group: Group) -> dict[str, Any]:
    return {
        "cause": CAUSES[code],
        "count": f"{group.count:,}",
        "over": money(group.over),
        "under": money(group.under),
        "accounts": [
            (each.account, signed_money(each.billed_over), each.link) for each in group.largest
        ],
    }
