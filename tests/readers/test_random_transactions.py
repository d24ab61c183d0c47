"""Known bills, written in random layouts with transactions and one damaged row, are never misread.

The result is the right bills, a question or a named refusal, and every row is accounted for.
"""

from collections import Counter
from dataclasses import dataclass, field
from datetime import date, timedelta
from random import Random

import pytest

from rates.calendar import months_on
from readers.table import TableError
from tests.reading import find, read_export
from tests.support import parsed
from tests.towns import TOWNS

# Each town has its months between bills, and the winter bills that it counts.
SHAPES = {
    "monthly": (1, {"use_dec": (2025, 12), "use_jan": (2026, 1), "use_feb": (2026, 2)}),
    "bimonthly": (2, {"use_dec": (2025, 12), "use_feb": (2026, 2)}),
    "quarterly": (3, {"use_feb": (2026, 2)}),
}
UTILITIES = {name: parsed(TOWNS[name]) for name in SHAPES}
DAYS = (date(2026, 4, 15), date(2026, 8, 15))
EVENTS = ("none", "none", "void", "reversal", "late rebill", "adjustment", "payment", "total")
DAMAGE = ("none", "stray comma", "bad date", "blank date", "bad number")


@dataclass
class Layout:
    """How one billing system writes its files."""

    dice: Random
    town: str
    rows: list[dict] = field(default_factory=list)

    def __post_init__(self):
        dice = self.dice
        self.has_type = dice.random() < 0.7
        self.has_tiers = self.has_type and dice.random() < 0.3
        self.other_service = dice.choice([None, "Electric", "Natural gas", "Sewer"])
        self.write_negative = dice.choice(["-{}", "({})", "{}-"]).format
        self.date_format = dice.choice(["%m/%d/%Y", "%Y-%m-%d", "%d.%m.%Y", "%d-%b-%y", "%Y%m%d"])
        self.delimiter = dice.choice(",;\t|")
        unit = dice.choice(["", f" ({UTILITIES[self.town].unit})"])
        self.headings = {
            "day": dice.choice(["Bill Date", "READ_DT", "Fecha"]),
            "use": dice.choice(["Usage", "CONS", "Water used"]) + unit,
            "amount": "Amount",
        }
        if self.has_type:
            self.headings["type"] = dice.choice(["Type", "Status", "Transaction Type"])
        if self.other_service:
            self.headings["service"] = "Service"

    def add_account(self, account):
        """Add a year and more of bills, and return the winter's, by their parameters."""
        step, winter = SHAPES[self.town]
        reading_day = self.dice.randint(13, 18)
        sizes = range(20, 99) if self.town != "monthly" else range(1500, 9000, 10)
        # No two bills are equal, so a number in the wrong place would show.
        uses = iter(self.dice.sample(sizes, 13))
        bills = {}
        for months in range(-6, 7, step):
            day = months_on(date(2026, 2, reading_day), months)
            bills[day.year, day.month] = next(uses)
            self.add_bill(account, day, bills[day.year, day.month])
        return {name: bills[month] for name, month in winter.items()}

    def add_bill(self, account, day, use):
        def add(days_later, kind, number, is_left_out=False, amount="40.00", service="Water"):
            row = {"account": account, "day": day + timedelta(days_later), "type": kind}
            row |= {"use": str(number), "amount": amount, "service": service}
            self.rows.append(row | {"is_left_out": is_left_out})

        event = self.dice.choice(EVENTS)
        misread = use * 10 + 1
        if event in ("reversal", "late rebill") and not self.has_tiers:
            delay = 4 if event == "reversal" else 20
            add(0, "Regular", misread, is_left_out=True)
            add(delay, "Cancel", self.write_negative(misread), is_left_out=True, amount="-40.00")
            add(delay, "Rebill", use)
        elif event == "adjustment" and not self.has_tiers:
            add(0, "Regular", misread)
            add(5, "Adjustment", self.write_negative(misread - use), amount="-9.00")
        elif self.has_tiers:
            add(0, "Tier 1", use // 3)
            add(0, "Tier 2", use - use // 3)
        else:
            add(0, "Regular", use)

        if event == "void" and self.has_type:
            add(-1, "Void", misread, is_left_out=True)
        if event == "total" and self.has_type:
            add(0, "Subtotal", use, is_left_out=True)
        if event == "payment":
            add(9, "Payment", 0, is_left_out=True, amount="-40.00")
        if self.other_service:
            add(
                0, "Regular", misread + 7, self.other_service != "Sewer", service=self.other_service
            )

    def write(self, with_accounts):
        """Return the file's text, and the number of the row that was damaged, if one was."""
        dice = self.dice
        headings = self.headings | ({"account": "Account No"} if with_accounts else {})
        columns = dice.sample(sorted(headings), len(headings))
        if dice.random() < 0.5:
            dice.shuffle(self.rows)
        for number, row in enumerate(self.rows, start=2):
            row["number"] = number
            row["day"] = row["day"].strftime(self.date_format)

        damage = dice.choice(DAMAGE)
        damaged = dice.choice([row for row in self.rows if row["service"] == "Water"])
        if damage == "stray comma":
            column = dice.choice(["use", "amount"])
            damaged[column] = f"{damaged[column][:1]}{self.delimiter}{damaged[column][1:]}5"
        elif damage in ("bad date", "blank date"):
            damaged["day"] = dice.choice(["########", "#VALUE!", "13/13/2026"]) * (
                damage == "bad date"
            )
        elif damage == "bad number":
            damaged["use"] = dice.choice(["#N/A", "4O00", "?"])

        lines = [
            self.delimiter.join(row[name] for name in columns) for row in [headings, *self.rows]
        ]
        return "\n".join(lines), None if damage == "none" else damaged


def check_ledger(layout, counts, unused, damaged, text):
    assert sum(counts) == len(layout.rows), text
    assert counts.left_out + counts.unreadable == len(unused), text
    if damaged is None:
        assert counts.unreadable == 0, text
        assert {row["number"] for row in layout.rows if row["is_left_out"]} <= unused, text
    else:
        assert damaged["number"] in unused, text


@pytest.mark.parametrize("town", SHAPES)
def test_a_history_gives_the_right_bills_or_says_why_not(town):
    outcomes = Counter()
    for seed in range(300):
        layout = Layout(Random(seed), town)
        winter = layout.add_account("")
        text, damaged = layout.write(with_accounts=False)
        finding = find(text, DAYS[seed % 2], UTILITIES[town])

        given = {name: int(use) for name, use in finding.inputs.items() if name.startswith("use_")}
        assert given.items() <= winter.items(), text
        if not finding.errors:
            assert given == winter, text
        else:
            assert damaged, text
        if finding.row_counts:
            assert sum(finding.row_counts) == len(layout.rows), text
            planted = sum(row["is_left_out"] or row["service"] == "Sewer" for row in layout.rows)
            assert damaged or finding.row_counts[1:] == (planted, 0), text
        outcomes[bool(finding.errors), bool(damaged)] += 1
    # Some damage fails the winter, and some is in a row that the winter does not need.
    assert min(outcomes[False, False], outcomes[True, True], outcomes[False, True]) > 20


@pytest.mark.parametrize("town", SHAPES)
def test_an_export_fails_only_the_account_with_the_damaged_row(town):
    failures = 0
    for seed in range(120):
        layout = Layout(Random(seed), town)
        winters = {account: layout.add_account(account) for account in ("0101", "A-2", "303")}
        text, damaged = layout.write(with_accounts=True)
        try:
            accounts, ledger = read_export(
                text, DAYS[seed % 2], UTILITIES[town], shares=1 + seed % 3
            )
        except TableError as error:
            pytest.fail(f"{error}\n{text}")

        assert accounts.keys() == winters.keys(), text
        for number, account in accounts.items():
            assert account.out_of_service is None, text
            if account.failure:
                assert damaged and damaged["account"] == number, text
                failures += 1
            else:
                assert {name: account.parameters.get(name) for name in winters[number]} == winters[
                    number
                ], text
        check_ledger(
            layout, ledger.counts, {each.row for each in ledger.list_unused_rows()}, damaged, text
        )
    assert failures > 20
