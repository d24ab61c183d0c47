"""Do what a sentence says through the public estimate, bill by bill, and get its figure."""

from decimal import Decimal

import pytest

from tests.arithmetic import slots_of
from tests.dice import Dice
from tests.support import codes, load

SEEDS = range(40)


class Resident:
    """With random rules whose prices rise within the year, and a leak on the first winter bill."""

    def __init__(self, client, seed):
        self.client, dice = client, Dice(seed)
        data = dice.utility(bases=("average", "average", "lesser"))
        old = data["schedules"][0]
        dearer = [charge | {"price": dice.figure(1, 30)} for charge in old["charges"]]
        data["schedules"].append(old | {"effective": "2024-08-01", "charges": dearer})
        load(data)
        self.home, self.billing = old["classes"][0], data["billing"]
        self.slots = slots_of(self.home["average"])
        self.typed = {"date": dice.inputs()["date"], "units": 2, "occupants": 2, "earlier_1": 3000}
        for place, slot in enumerate(self.slots):
            self.typed[f"use_{slot}"] = dice.randint(1500, 5000) * (1 if place else 6)
            self.typed[f"days_{slot}"] = dice.randint(27, 34)
        usual = 30 * {"monthly": 1, "bimonthly": 2, "quarterly": 3, "annual": 12}[self.billing]
        standard = Decimal(self.home["average"].get("standard_days", usual))
        self.days = usual if abs(standard - usual) * 10 > usual else ""

    def ask(self, **changes):
        return self.client.get("/api/v1/utilities/sample/estimate/", self.typed | changes).json()

    def touched(self, answer, **changes):
        """The year's bills, and the winter's own where they are billed on use."""
        changes["days"] = self.days
        days = [bill["date"] for bill in answer["year"]["bills"] if bill["total"]]
        bills = [self.ask(date=day, **changes) for day in days]
        for bill in self.ask(date=days[0])["bills"]:
            if self.home.get("season") and bill["month"] not in self.home["season"]:
                month = "janfebmaraprmayjunjulaugsepoctnovdec".index(bill["month"]) // 3 + 1
                use = (self.typed | changes)[f"use_{bill['month']}"]
                bills.append(self.ask(date=f"{bill['year']}-{month}-15", use=use, **changes))
        return sum(Decimal(bill["total"]) for bill in bills)

    @property
    def knows_its_own_bills(self):
        rule = self.home["average"]
        is_plain = "months" in rule and "bill_covers" not in rule and self.billing != "annual"
        return is_plain or not self.home.get("season")


@pytest.fixture
def residents(client, db):
    return (Resident(client, seed) for seed in SEEDS)


def test_the_year(residents):
    checked = 0
    for resident in residents:
        if year := resident.ask(include="year").get("year"):
            known = [bill for bill in year["bills"] if bill["total"]]
            for bill in known:
                asked = resident.ask(date=bill["date"], days=resident.days)
                assert (asked["kind"], asked["total"]) == (bill["kind"], bill["total"])
            assert sum(Decimal(bill["total"]) for bill in known) == Decimal(year["known_total"])
            checked += 1
    assert checked > 25


def test_savings_and_leaks(residents):
    checked = 0
    for resident in filter(lambda each: each.knows_its_own_bills, residents):
        answer = resident.ask(include="year,savings,leak")
        now = resident.touched(answer) if answer.get("year") else None
        for saving in answer.get("savings", ())[:1]:
            names = [f"use_{slot}" for slot in resident.slots]
            less = {name: f"{resident.typed[name] * Decimal('0.9'):.2f}" for name in names}
            assert now - resident.touched(answer, **less) == Decimal(saving["amount"])
            checked += 1
        if leak := answer.get("leak"):
            usual = f"{Decimal(leak['usual']):.4f}"
            fixed = {f"use_{month}": usual for month in leak["months"]}
            assert now - resident.touched(answer, **fixed) == Decimal(leak["cost"])
            checked += 1
    assert checked > 30


def test_the_jump(residents):
    checked = 0
    for resident in residents:
        answer = resident.ask(last_average=2500)
        if jump := answer.get("jump"):
            day = answer["date"].replace("2024", "2023")
            then = resident.ask(date=day, entry="average", average=2500)
            if Decimal(resident.home.get("actual_factor", 1)) <= 1:
                assert jump["last_total"] == then["total"]
                checked += 1
            parts = (jump[name] for name in ("last_total", "from_use", "from_rates"))
            assert sum(map(Decimal, parts)) == Decimal(answer["total"])
    assert checked > 15


def test_a_projection_is_the_bill_that_those_figures_would_give(residents):
    checked = 0
    for resident in filter(lambda each: len(each.slots) > 1, residents):
        blank = {f"use_{slot}": "" for slot in resident.slots[1:]}
        answer = resident.ask(projection=1, include="year", **blank)
        if answer.get("year"):
            first = resident.slots[0]
            same = {
                f"{n}_{s}": resident.typed[f"{n}_{first}"]
                for n in ("use", "days")
                for s in resident.slots
            }
            assert resident.ask(date=answer["date"], **same)["total"] == answer["total"]
            assert "projection" in codes(answer["notes"])
            in_season = [bill["date"] for bill in answer["year"]["bills"] if bill["total"]]
            assert answer["date"] == in_season[0]
            checked += 1
    assert checked > 15
