"""Billing every account in a list, CSV out, with a summary of the whole."""

import csv
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date
from typing import IO, NamedTuple

from calculator.accounts.rows import Account
from calculator.questions.check import Check, read_billed
from calculator.wording.figures import dollars, signed_dollars
from rates.engine import Fraction, estimate
from rates.engine.exact import ZERO, money_text, volume_text
from rates.inputs.case import Case, read_case
from rates.inputs.reader import InvalidInput, Reader
from rates.ratefile.schema import Schedule, Utility

_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")


class Comparison(NamedTuple):
    """Another schedule, and with `day` another date, which may be in another season."""

    schedule: Schedule
    day: date | None = None


@dataclass
class Totals:
    accounts: int = 0
    failed: int = 0
    maximums: int = 0
    revenue: Fraction = ZERO
    compared_revenue: Fraction = ZERO
    # How many bills change by each amount, in cents.
    changes: Counter[int] = field(default_factory=Counter)
    verdicts: Counter[str] = field(default_factory=Counter)

    def lines(self, is_compared: bool) -> list[str]:
        lines = [
            f"Accounts: {self.accounts:,}. Billed: {self.accounts - self.failed:,}. Failed: "
            f"{self.failed:,}.",
            f"Total revenue: {dollars(self.revenue)}",
        ]
        if is_compared:
            change = signed_dollars(self.compared_revenue - self.revenue)
            rise = sum(count for cents, count in self.changes.items() if cents > 0)
            fall = sum(count for cents, count in self.changes.items() if cents < 0)
            lines.append(f"Total revenue compared: {dollars(self.compared_revenue)} ({change})")
            lines.append(
                f"Bills that rise: {rise:,}. Fall: {fall:,}. Stay the same: {self.changes[0]:,}."
            )
        if self.verdicts:
            counts = (f"{v}: {self.verdicts[v]:,}" for v in ("matches", "higher", "lower"))
            lines.append(f"Amounts billed, against the rules: {', '.join(counts)}.")
        if self.maximums:
            lines.append(
                f"With no use given, the total is the most that can be billed: {self.maximums:,}."
            )
        return lines


@dataclass
class Run:
    """`day` is for rows with no date of their own."""

    utility: Utility
    day: date
    comparison: Comparison | None = None
    audits: bool = False
    totals: Totals = field(default_factory=Totals)

    def write(self, accounts: Iterable[Account], output: IO[str]) -> None:
        columns = ["account_id", "average", "billed_volume", "total", "error"]
        columns += ["compare_total", "change"] if self.comparison else []
        columns += ["verdict", "difference", "causes"] if self.audits else []
        writer = csv.writer(output, lineterminator="\n")
        writer.writerow(columns)
        for identifier, parameters, fault in accounts:
            self.totals.accounts += 1
            try:
                cells = [] if fault else self._cells(parameters)
            except InvalidInput as error:
                fault = error.in_one_line()
            if fault:
                self.totals.failed += 1
                cells = ["", "", "", fault, *[""] * (len(columns) - 5)]
            # A leading apostrophe keeps a spreadsheet from running the text as a formula.
            writer.writerow(
                [f"'{identifier}" if _FORMULA.match(identifier) else identifier, *cells]
            )

    def _cells(self, parameters: dict[str, str]) -> list[str]:
        """Raises InvalidInput before anything is added to the totals."""
        totals = self.totals
        case = read_case(self.utility, parameters, self.day)
        bill = estimate(case.schedule, case.usage)
        billed = self._billed(parameters) if self.audits else None
        cells = [
            "" if bill.average is None else volume_text(bill.average),
            "" if bill.billed_volume is None else volume_text(bill.billed_volume),
            money_text(bill.total),
            "",
        ]
        if self.comparison:
            compared = self._compared(case, self.comparison)
            change = compared - bill.total
            totals.compared_revenue += compared
            totals.changes[int(change * 100)] += 1
            cells += [money_text(compared), money_text(change)]
        if billed is not None:
            check = Check(case, bill, billed)
            totals.verdicts[check.verdict] += 1
            causes = " ".join(dict.fromkeys(cause.code for cause in check.causes))
            cells += [check.verdict, money_text(check.difference), causes]
        elif self.audits:
            cells += ["", "", ""]
        totals.revenue += bill.total
        totals.maximums += bill.kind == "maximum"
        return cells

    def _billed(self, parameters: dict[str, str]) -> Fraction | None:
        reader = Reader(self.utility, parameters)
        billed = read_billed(reader)
        reader.finish()
        return billed

    def _compared(self, case: Case, comparison: Comparison) -> Fraction:
        parameters = {**case.parameters, "customer": case.customer.slug, "date": ""}
        day = comparison.day or case.usage.date
        try:
            other = read_case(self.utility, parameters, day, comparison.schedule)
        except InvalidInput as error:
            raise InvalidInput({"compare": [error.in_one_line()]}) from None
        return estimate(comparison.schedule, other.usage).total
