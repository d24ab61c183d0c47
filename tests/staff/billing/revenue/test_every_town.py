"""Each made-up town's revenue and statistics, against arithmetic that shares no code with them."""

import random
from copy import deepcopy
from fractions import Fraction
from math import ceil, floor
from statistics import median

import pytest

from tests.staff.billing.revenue.years import (
    YEAR,
    add_option,
    compare,
    list_months,
    read_csv,
    read_table,
)
from tests.towns import TOWNS

WINTERS = {"bimonthly": ("12", "02"), "quarterly": ("02",)}
FIRST_MONTHS = {"bimonthly": ("2024-10", 2), "quarterly": ("2024-11", 3)}
TODAY = {"base": Fraction(15), "price": Fraction(5), "november": False}
# The option has a lower base charge, so that some accounts pay less.
OPTION = {"base": Fraction("11.35"), "price": Fraction("5.83"), "november": True}


def to_cents(dollars):
    sign = 1 if dollars >= 0 else -1
    return sign * Fraction(floor(abs(dollars) * 100 + Fraction(1, 2)), 100)


def write(amount):
    cents = int(to_cents(amount) * 100)
    return f"{'-' * (cents < 0)}{abs(cents) // 100}.{abs(cents) % 100:02}"


def as_dollars(amount):
    whole, cents = write(amount).split(".")
    return f"${int(whole):,}.{cents}"


class Town:
    def __init__(self, name):
        self.name = name
        self.is_in_ccf = TOWNS[name]["unit"] == "ccf"
        first, step = FIRST_MONTHS.get(name, ("2024-11", 1))
        months = list_months(first, "2026-07", step)
        pick = random.Random(name)
        self.accounts = {}
        for number in range(34):
            usual = pick.randint(900, 9000) * (1 if number < 26 else 6)
            uses = {month: usual + pick.randint(0, 3000) for month in months}
            if self.is_in_ccf:
                uses = {month: use // 700 for month, use in uses.items()}
            self.accounts[number] = uses
        # One home opens after the last winter, and another closes before it.
        self.accounts[3] = {m: use for m, use in self.accounts[3].items() if m >= "2026-04"}
        self.accounts[5] = {m: use for m, use in self.accounts[5].items() if m <= "2025-11"}

    def get_class(self, account):
        return "Home" if account < 26 else "Shop"

    def is_large(self, account):
        return self.name == "meters" and account % 5 == 0

    def make_rate_file(self):
        town = deepcopy(TOWNS[self.name])
        town["schedules"][0]["classes"].append({"slug": "shop", "name": "Shop", "basis": "actual"})
        changes = {}
        if self.name not in WINTERS:
            changes["average"] = {"months": ["nov", "dec", "jan", "feb"]}
        return add_option(town, base="11.35", price="5.83", **changes)

    def list_rows(self):
        rows = [["Account", "Class", "Bill Date", "Water (gal)", "Meter Size", "Sewer Charge"]]
        if self.is_in_ccf:
            rows[0][3] = "Water (CCF)"
        for account, uses in self.accounts.items():
            size = "large" if self.is_large(account) else "small"
            for month, use in uses.items():
                # Each is billed a quarter too much, so that the amount billed is its own number.
                billed = sum(self.price(account, month, TODAY)) if month in YEAR else 0
                amount = write(billed + Fraction(1, 4))
                rows.append([account, self.get_class(account), f"{month}-15", use, size, amount])
        return rows

    def find_volume(self, account, month, rates):
        uses = self.accounts[account]
        is_off_season = self.name == "seasonal" and month[5:] in ("12", "01", "02", "03")
        if self.get_class(account) == "Shop" or is_off_season:
            return uses[month]
        if account == 3:
            return 5000 if self.name == "monthly" else uses[month]

        winter = WINTERS.get(self.name, ("11",) * rates["november"] + ("12", "01", "02"))
        year = 2026 if month >= "2026-04" else 2025
        bills = [uses[f"{year - (each > '06')}-{each}"] for each in winter]
        average = Fraction(sum(bills), len(bills))
        if self.name in ("lesser", "seasonal"):
            return min(average, uses[month])
        return average

    def price(self, account, month, rates):
        """Return the fixed part and the volume part."""
        base = rates.get("large", 40) if self.is_large(account) else rates["base"]
        per = 1 if self.is_in_ccf else 1000
        return base, to_cents(self.find_volume(account, month, rates) * rates["price"] / per)

    def list_bills(self, account, rates):
        return [self.price(account, m, rates) for m in self.accounts[account] if m in YEAR]

    def add_up(self, accounts, rates):
        return sum(sum(bill) for each in accounts for bill in self.list_bills(each, rates))

    def find_numbers(self, accounts, rates):
        counts = {each: len(self.list_bills(each, rates)) for each in accounts}
        totals = {each: self.add_up([each], rates) for each in accounts}
        changes = {each: totals[each] - self.add_up([each], TODAY) for each in accounts}
        means = sorted(totals[each] / counts[each] for each in accounts)
        revenue = sum(totals.values())
        fixed = sum(base for each in accounts for base, _ in self.list_bills(each, rates))
        change = sum(changes.values())
        amounts = {
            "Revenue": revenue,
            "Change in revenue": change,
            "Change in revenue (%)": 100 * change / (revenue - change),
            "From fixed charges": fixed,
            "From volume charges": revenue - fixed,
            "From fixed charges (%)": 100 * fixed / revenue,
            "Median change in the average bill": median(
                to_cents(changes[each] / counts[each]) for each in accounts
            ),
        }
        for level, tenths in (("low", 1), ("middle", 5), ("high", 9)):
            rank = ceil(Fraction(tenths * len(means), 10))
            amounts[f"Average bill of a {level} user"] = means[rank - 1]
        return {label: write(amount) for label, amount in amounts.items()} | {
            "Accounts": str(len(accounts)),
            "Accounts that pay more": str(sum(each > 0 for each in changes.values())),
            "Accounts that pay the same": str(sum(each == 0 for each in changes.values())),
            "Accounts that pay less": str(sum(each < 0 for each in changes.values())),
        }


@pytest.fixture(params=TOWNS)
def town(request):
    return Town(request.param)


@pytest.fixture
def kept(town, keep):
    headings, *rows = town.list_rows()
    mapping = {"choice_meter": "Meter Size"} if town.name == "meters" else {}
    return keep(rows, town.make_rate_file(), headings, **mapping)


def test_the_revenue_and_every_statistic(publisher, town, kept):
    page = compare(publisher, kept, "Higher")
    downloaded = {tuple(row[:2]): row[2:] for row in read_csv(publisher, kept + "options.csv")}
    groups = {"All classes": range(34), "Home": range(26), "Shop": range(26, 34)}
    expected = {}
    for name, accounts in groups.items():
        today, option = (town.find_numbers(accounts, rates) for rates in (TODAY, OPTION))
        expected |= {(label, name): [today[label], option[label]] for label in today}
    assert {key: downloaded[key] for key in expected} == expected

    # No amount on the sheet could stand in for another.
    on_the_sheet = [("Revenue", name) for name in groups]
    on_the_sheet += [
        (f"Average bill of a {each} user", "Home") for each in ("low", "middle", "high")
    ]
    amounts = [amount for key in on_the_sheet for amount in expected[key]]
    assert len(set(amounts)) == len(amounts)
    rows = read_table(page)
    labels = ("Revenue", "Home 26", "Shop 8", "A low", "A middle", "A high")
    shown = [next(rows[each] for each in rows if each.startswith(label)) for label in labels]
    assert [cell.split()[0] for cells in shown for cell in cells] == [
        as_dollars(Fraction(amount)) for amount in amounts
    ]
    median_change = Fraction(expected["Median change in the average bill", "All classes"][1])
    assert rows["The median change"][1][1:] == as_dollars(abs(median_change))
    for words in ("more", "the same", "less"):
        label = f"Accounts that pay {words}"
        assert rows[label][1].split()[0] == expected[label, "All classes"][1]

    revenue = town.add_up(range(34), TODAY)
    bills = sum(len(town.list_bills(account, TODAY)) for account in range(34))
    billed = as_dollars(revenue + Fraction(bills, 4))
    assert f"billed {billed} for these bills. Today’s rates give {as_dollars(revenue)}" in page
    assert "Sewer revenue for a year Change the options" in page
    assert f"{bills} real bills for 34 accounts" in page
    assert "assumption" not in page


def test_the_shares_the_volumes_and_the_spread(publisher, town, kept):
    page = compare(publisher, kept, "Higher")
    rows = read_table(page)
    for column, rates in enumerate((TODAY, OPTION)):
        bills = [bill for account in range(34) for bill in town.list_bills(account, rates)]
        share = sum(base for base, _ in bills) / town.add_up(range(34), rates)
        tenths = floor(1000 * share + Fraction(1, 2))
        assert rows["From fixed charges"][column] == f"{tenths / 10}%"
        assert rows["From volume charges"][column] == f"{(1000 - tenths) / 10}%"

    means = []
    for account in range(26):
        months = [month for month in town.accounts[account] if month in YEAR]
        volumes = [town.find_volume(account, month, TODAY) for month in months]
        means.append(to_cents(Fraction(sum(volumes), len(volumes))))
    downloaded = read_csv(publisher, kept + "options.csv")
    volumes = [row[2] for row in downloaded if row[0].startswith("Billed vol") and row[1] == "Home"]
    assert list(map(Fraction, volumes)) == [sorted(means)[rank - 1] for rank in (3, 13, 24)]

    changes = []
    for account in range(34):
        change = town.add_up([account], OPTION) - town.add_up([account], TODAY)
        changes.append(to_cents(change / len(town.list_bills(account, TODAY))))
    counted = []
    for label, (count,) in list(read_table(page, "spread").items())[1:]:
        ends = label.replace("−", "-").replace("$", "").split(" to ")
        lowest, highest = Fraction(ends[0]), Fraction(ends[-1])
        assert int(count) == sum(lowest <= change <= highest for change in changes)
        counted.append(int(count))
    assert sum(counted) == 34


def test_the_targets_draft_reaches_it_and_a_tenth_of_a_point_less_does_not(publisher, town, kept):
    def add_up_after(tenths):
        prices = {"base": 15, "price": 5, "large": 40}
        raised = {
            name: to_cents(Fraction(each * (1000 + tenths), 1000)) for name, each in prices.items()
        }
        return town.add_up(range(34), TODAY | raised)

    target = round(town.add_up(range(34), TODAY) * Fraction("1.137"))
    tenths = next(each for each in range(125, 150) if add_up_after(each) >= target)
    assert add_up_after(tenths - 1) < target

    page = compare(publisher, kept, target=str(target))
    assert f"sewer prices go up {tenths / 10}% from today’s rates." in page
    assert f"{(tenths - 1) / 10}% raises {as_dollars(add_up_after(tenths - 1))}." in page
    tried = page.press("Make this a draft").press("Try it on your billing data")
    assert read_table(tried)["Revenue"][1].split()[0] == as_dollars(add_up_after(tenths))


def test_the_commands_columns(town, year):
    rate_file = town.make_rate_file()
    rate_file["schedules"][1] |= {"status": "published", "draft": None}
    headings, *rows = town.list_rows()
    flags = ["--compare", "2090-04-01"]
    if town.name == "meters":
        flags += ["--column", "choice_meter=Meter Size"]
    accounts, summary = year(rows, *flags, town=rate_file, headings=headings)

    for account in range(34):
        cells = accounts[str(account)]
        bills = len(town.list_bills(account, TODAY))
        total = town.add_up([account], TODAY)
        assert list(cells.items())[-4:] == [
            ("year_bills", str(bills)),
            ("year_total", write(total)),
            ("year_billed", write(total + Fraction(bills, 4))),
            ("year_compare_total", write(town.add_up([account], OPTION))),
        ]
    assert f"then in effect: {as_dollars(town.add_up(range(34), TODAY))}\n" in summary
    assert f"April 1, 2090: {as_dollars(town.add_up(range(34), OPTION))} (" in summary
