"""A run's results as the rows of its CSV files."""

import re
from collections.abc import Iterator
from functools import lru_cache
from operator import attrgetter

from calculator.questions.check.verdict import Check
from rates.engine.exact import Fraction, money_text, volume_text
from rates.inputs.numbers import Unreadable
from rates.wording.figures import bill_name
from readers.accounts.account import Account, CannotBill, Failure
from readers.ledger import RowLedger
from staff.billing.outlook import PossibleLeak, Rise
from staff.billing.run import Billed, Run, amount_billed
from staff.billing.summary import kind_of

_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
# The admin keeps these after the others, to look an account up by. No download has them.
LOOKUP_COLUMNS = ["failure", "questions"]


def as_text(cell: str) -> str:
    """A leading apostrophe keeps a spreadsheet from running the text as a formula."""
    return f"'{cell}" if not cell.isdigit() and _FORMULA.match(cell) else cell


def account_columns(run: Run) -> list[str]:
    columns = ["account_id", "average", "billed_volume", "total", "error"]
    if run.comparison:
        columns += ["compare_total", "change"]
    if run.audits:
        columns += ["verdict", "difference", "causes"]
    if run.has_remarks:
        columns.append("remarks")
    if run.site:
        columns.append("link")
    if run.has_remarks:
        columns.append("status")
    if run.audits:
        columns.append("billed")
    if run.has_remarks:
        columns.append("outcome")
    return columns + LOOKUP_COLUMNS if run.looks_ahead else columns


def account_cells(run: Run, account: Account) -> dict[str, str] | None:
    """Bills the account, and gives its cells by column. One that is left out has none."""
    if run.leaves_out(account):
        run.totals.left_out += 1
        return None
    cells = {"account_id": as_text(account.identifier)}
    # A remark may say why an account could not be billed, or was taken to be closed.
    if (account.failure or account.out_of_service) and account.remarks:
        cells["remarks"] = as_text(" ".join(account.remarks))
    if status := account.out_of_service:
        run.totals.out_of_service[status] += 1
        return cells | {"status": status, "outcome": status}
    if run.audits:
        cells["billed"] = _amount_text(account)
    try:
        billed = run.bill(account)
    except CannotBill as error:
        cells["error"] = as_text(" ".join(map(_failure_words, error.failures)))
        return cells | {"status": "failed", "outcome": "failed", "failure": error.failures[0].code}
    if run.looks_ahead:
        cells["questions"] = run.questions(account, billed)
    _add_billed_cells(cells, billed)
    return cells


def _amount_text(account: Account) -> str:
    try:
        amount = amount_billed(account)
    except Unreadable:
        return ""
    return "" if amount is None else money_text(amount)


def _failure_words(failure: Failure) -> str:
    return f"{failure.field}: {failure.text}" if failure.field else failure.text


def _add_billed_cells(cells: dict[str, str], billed: Billed) -> None:
    bill, check = billed.bill, billed.check
    texts = _written(bill.average, bill.billed_volume, bill.total)
    cells["average"], cells["billed_volume"], cells["total"] = texts
    cells["link"], cells["status"] = billed.link, "billed"
    cells["outcome"] = _find_outcome(check)
    if billed.compared is not None:
        cells["compare_total"] = money_text(billed.compared)
        cells["change"] = money_text(billed.compared - bill.total)
    if check:
        cells["verdict"] = check.verdict
        cells["difference"] = money_text(check.difference)
        cells["causes"] = "" if check.verdict == "matches" else " ".join(check.cause_codes)
    if billed.remarks:
        cells["remarks"] = as_text(" ".join(billed.remarks))


def _find_outcome(check: Check | None) -> str:
    if check is None:
        return "not_checked"
    if check.verdict == "matches":
        return "matches"
    if check.is_in_doubt or (check.lacking and not check.cause_codes):
        return "not_checked"
    if any(kind_of(cause) == "ordinary" for cause in check.cause_codes):
        return "ordinary"
    return "mistake"


@lru_cache(maxsize=10_000)  # averages are rounded, so most accounts are like some other
def _written(average: Fraction | None, volume: Fraction | None, total: Fraction) -> tuple[str, ...]:
    volumes = ("" if each is None else volume_text(each) for each in (average, volume))
    return *volumes, money_text(total)


def unused_rows(ledger: RowLedger) -> Iterator[list[str]]:
    yield ["row", "account_id", "fate", "reason"]
    for unused in ledger.list_unused():
        yield [str(unused.row), as_text(unused.account_id), unused.fate, as_text(unused.reason)]


def jump_rows(jumps: list[Rise]) -> Iterator[list[str]]:
    yield ["account_id", "before", "total", "rise", "link"]
    for jump in sorted(jumps, key=attrgetter("amount"), reverse=True):
        amounts = map(money_text, (jump.before, jump.total, jump.amount))
        yield [as_text(jump.account), *amounts, jump.link]


def leak_rows(leaks: list[PossibleLeak]) -> Iterator[list[str]]:
    yield [
        "account_id",
        "bill",
        "use",
        "usual_use",
        "cost_over_year",
        "at_most",
        "link",
        "bills",
        "estimated",
    ]
    for leak in sorted(leaks, key=attrgetter("cost_over_year"), reverse=True):
        yield [
            as_text(leak.account),
            bill_name(leak.bill),
            volume_text(leak.use),
            volume_text(leak.usual_use),
            money_text(leak.cost_over_year),
            "yes" if leak.is_at_most else "",
            leak.link,
            " ".join(leak.slots),
            "yes" if leak.is_estimated else "",
        ]
