"""Exports for the made-up towns with mistakes planted in them, by arithmetic of their own.

A bill is $15, or $40 with a large meter, plus $5 for 1,000 gallons or for one CCF.
"""

import random
from collections import Counter
from fractions import Fraction
from typing import NamedTuple

from tests.towns import SUMMER, TOWNS

MONTH_NAMES = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
# Each kind of account has the outcome, and a cause, that the audit should give it.
KINDS = {
    "right": ("matches", ""),
    "rebilled": ("matches", ""),
    "twice": ("mistake", "charged_twice"),
    "overcharged": ("mistake", ""),
    "stale": ("mistake", "last_winter"),
    "approved": ("ordinary", "average_on_file"),
    "uncharged": ("no_charge", ""),
    "late": ("no_bill_yet", ""),
    "gap": ("failed", ""),
    "closed": ("closed", ""),
    "later": ("not_open", ""),
    "park": ("left_out", ""),
}
LAYOUTS = ("bills", "lines", "two columns")


class Planted(NamedTuple):
    rows: list
    date: str
    kinds: dict
    # These are the file's sewer dollars for the month, in cents, by outcome.
    cents: Counter


def write_dollars(cents):
    sign = "-" if cents < 0 else ""
    return f"{sign}{abs(cents) // 100}.{abs(cents) % 100:02}"


class Town:
    """A month is counted from January of the year 0."""

    def __init__(self, name):
        town = TOWNS[name]
        home = town["schedules"][0]["classes"][0]
        self.name = name
        self.step = {"bimonthly": 2, "quarterly": 3}.get(town.get("billing"), 1)
        self.is_in_gallons = town["unit"] == "gal"
        self.is_lesser = home["basis"] == "lesser"
        self.winter_names = home["average"]["months"]
        last_february = 2027 * 12 + 1
        first = last_february - 15 // self.step * self.step
        self.months = list(range(first, last_february + 10, self.step))

    def make_use(self, thousands):
        """Return a bill's use, from thousands of gallons or from CCF a month."""
        return thousands * (1000 if self.is_in_gallons else self.step * 2)

    def list_winter(self, month):
        """Return the months of the winter whose average is in effect in a month."""
        april = month - (month - 3) % 12
        return [m for m in range(april - 4, april) if MONTH_NAMES[m % 12] in self.winter_names]

    def goes_by_average(self, month):
        return self.name != "seasonal" or MONTH_NAMES[month % 12] in SUMMER

    def find_average(self, uses, month):
        winter = self.list_winter(month)
        return Fraction(sum(uses[each] for each in winter), len(winter))

    def price(self, average, use, month, is_large):
        """Return the base charge and the volume charge, in cents."""
        volume = average
        if not self.goes_by_average(month) or (self.is_lesser and use < average):
            volume = use
        cents = Fraction(volume) * 500 / (1000 if self.is_in_gallons else 1)
        return (4000 if is_large else 1500), int(cents + Fraction(1, 2))


def list_kinds(town, month):
    """Return the kinds of account that can be told apart in a month."""
    kinds = list(KINDS)
    if not town.goes_by_average(month):
        kinds = [kind for kind in kinds if kind not in ("stale", "approved", "gap")]
    if town.list_winter(month - 12)[0] < town.months[0]:
        kinds = [kind for kind in kinds if kind != "stale"]
    return kinds


def make_uses(town, kind, month, pick):
    """The two winters differ by 2 a month or more, and summer is above both."""
    level = pick.randint(3, 6)
    uses = {}
    for each in town.months:
        thousands = level + 8 + pick.randint(0, 3)
        if each % 12 in (10, 11, 0, 1, 2, 3, 4):
            thousands = level + pick.randint(0, 1)
        if each in town.list_winter(month - 12):
            thousands += 3
        if each == month:
            thousands = level + 9
        uses[each] = town.make_use(thousands)
    if kind == "approved":
        uses[town.list_winter(month)[-1]] = town.make_use(60)
    return uses


def plant(town_name, layout, month_number, seed, count=60):
    """Return an export, to be audited for a month in summer, in spring or in February."""
    pick = random.Random(seed)
    town = Town(town_name)
    month = town.months[-2 - month_number % 3 * (3 // town.step)]
    if month_number % 4 == 3:
        month = 2027 * 12 + 1
    kinds = list_kinds(town, month)

    planted = Planted([], f"{month // 12}-{month % 12 + 1:02}-14", {}, Counter())
    for number in range(count):
        kind = kinds[number] if number < len(kinds) else pick.choice(["right"] * 9 + kinds)
        account = f"{number * 7 + 100:06}"
        planted.kinds[account] = kind
        rows, cents = _make_account(town, layout, account, kind, month, pick)
        planted.rows.extend(rows)
        planted.cents[KINDS[kind][0]] += cents

    pick.shuffle(planted.rows)
    headings = ["Account", "Name", "Class", "Bill Date", "Status"]
    headings += ["Water used (gal)" if town.is_in_gallons else "Water used (CCF)", "Sewer Avg"]
    headings += {
        "bills": ["Sewer Charge"],
        "lines": ["Service", "Amount"],
        "two columns": ["Sewer Base", "Sewer Volume"],
    }[layout]
    if town.name == "meters":
        headings.append("Choice meter")
    planted.rows.insert(0, headings)
    return planted


def _make_account(town, layout, account, kind, month, pick):
    """Return an account's rows, and its sewer cents in the month."""
    uses = make_uses(town, kind, month, pick)
    is_large = town.name == "meters" and pick.random() < 0.3
    average = town.find_average(uses, month)
    on_file = ""
    if kind == "stale":
        average = town.find_average(uses, month - 12)
    if kind == "approved":
        average = on_file = town.make_use(2)
    base, volume = town.price(average, uses[month], month, is_large)
    if kind == "overcharged":
        volume += 713

    def make_rows(each, amounts, status="Posted", average_on_file=""):
        day = f"{each % 12 + 1}/14/{each // 12}"
        code = "Park" if kind == "park" else "Home"
        start = [account, f"Customer {account}", code, day, status]
        end = ["large" if is_large else "small"] if town.name == "meters" else []
        total = write_dollars(sum(amounts)) if amounts else ""
        if layout == "bills":
            return [[*start, uses[each], average_on_file, total, *end]]
        if layout == "two columns":
            return [
                [
                    *start,
                    uses[each],
                    average_on_file,
                    *(map(write_dollars, amounts) if amounts else ("", "")),
                    *end,
                ]
            ]
        water = [*start, uses[each], "", "Water", "21.50", *end]
        sewer = [*start, "", average_on_file, "Sewer", total, *end]
        return [water, sewer] if amounts else [water]

    lacking = {
        "late": lambda each: each >= month,
        "gap": lambda each: each == town.list_winter(month)[-1],
        "closed": lambda each: each >= month - 2 * town.step,
        "later": lambda each: each <= month,
    }.get(kind, lambda each: False)

    rows = []
    for each in town.months:
        if each != month and not lacking(each):
            rows += make_rows(each, (1500, 1234))
    if lacking(month):
        return rows, 0
    if kind == "uncharged":
        return rows + make_rows(month, ()), 0

    rows += make_rows(month, (base, volume), average_on_file=on_file)
    if kind == "rebilled":
        rows += make_rows(month, (base, volume + 5000), status="Void")
    if kind == "twice":
        return rows + make_rows(month, (base, volume))[-1:], 2 * (base + volume)
    return rows, base + volume
