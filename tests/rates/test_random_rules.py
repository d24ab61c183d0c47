"""Any valid set of rules survives storage, reads on both pages, and adds up."""

import json
import random
from decimal import Decimal

import pytest

from rates.engine.units import MONTHS, UNITS
from rates.ratefile.text import read_rate_file, write_rate_file
from rates.storage import utility_of
from tests.support import load, rate_file, text_of


class Dice(random.Random):
    def figure(self, low, high, places=2):
        scale = 10**places
        return str(Decimal(self.randint(low * scale, high * scale)) / scale)

    def some(self, **options):
        return {key: value for key, value in options.items() if self.random() < 0.4}

    def months(self, most):
        start = self.randrange(12)
        return [MONTHS[(start + count) % 12] for count in range(self.randint(1, most))]

    def average(self):
        months = self.months(6)
        highest = self.randrange(len(months))
        rule = self.some(
            min_bills=self.randint(1, len(months)),
            ignore_zero=True,
            bill_floor=self.figure(0, 500),
            drop_highest=highest,
            drop_lowest=self.randrange(len(months) - highest),
            standard_days=self.choice(["1", "30", "30.4", "91"]),
            factor=self.figure(1, 2, 3),
            add=self.figure(-200, 900),
            round_to=self.choice(["0.01", "1", "10", "1000"]),
            floor=self.figure(0, 3000),
            cap=self.figure(3000, 9000),
            in_thousands=True,
        )
        rule |= self.some(rounding=self.choice(["up", "down"])) if "round_to" in rule else {}
        return (
            {"months": months} | rule | (self.some(prorate=True) if "standard_days" in rule else {})
        )

    def customer(self):
        customer = {"basis": self.choice(["average", "lesser", "actual"])} | self.some(
            actual_factor=self.choice(["0.8", "0.98", "1.1"]),
            credit_meter=True,
            cap=self.figure(1, 9000),
            minimum=self.figure(0, 30),
            maximum=self.figure(30, 90),
        )
        if customer["basis"] == "actual":
            return customer
        terms = [
            {"basis": "actual", "cap": self.figure(1, 9000)},
            {"basis": "assumed_average", "volume": self.figure(0, 9000)},
            {"basis": "flat", "amount": self.figure(0, 90)},
        ]
        return (
            customer
            | {"average": self.average()}
            | self.some(season=self.months(12), new_account=self.choice(terms))
        )

    def charge(self):
        kind = self.choice(["fixed", "per_living_unit", "volume", "volume", "percent"])
        tier = self.some(per="1000", above=self.figure(0, 2000), up_to=self.figure(2001, 7000))
        return {"label": "Line", "kind": kind, "price": self.figure(-2, 20, 5)} | (
            tier if kind == "volume" else {}
        )

    def inputs(self):
        winter = {f"use_{month}": self.choice([0, 900, self.randrange(12000)]) for month in MONTHS}
        winter |= {f"days_{month}": self.randint(27, 34) for month in MONTHS}
        given = {
            "use": self.randint(500, 12000),
            "units": 3,
            "date": f"2024-{self.randint(1, 12)}-15",
        }
        return (
            winter
            | given
            | self.some(
                account="new",
                credit=400,
                days=33,
                billed=self.figure(0, 90),
                last_average=3000,
                lang="es",
            )
        )


@pytest.mark.parametrize("seed", range(120))
def test_random_rules(client, db, seed):
    dice = Dice(seed)
    billing = dice.choice(["monthly", "bimonthly", "quarterly"])
    charges = [dice.charge() for _ in range(dice.randint(1, 5))]
    data = rate_file(dice.customer(), charges, unit=dice.choice(UNITS), billing=billing)
    utility = read_rate_file(json.dumps(data).encode())

    exported = write_rate_file(utility_of(load(data)))
    assert read_rate_file(exported) == utility
    assert exported == write_rate_file(utility)

    pages = text_of(client.get("/sample/rates/"))
    for inputs in (dice.inputs(), dice.inputs() | {"use": "", "credit": ""}):
        response = client.get("/api/v1/utilities/sample/estimate/", inputs)
        pages += text_of(client.get("/sample/", inputs))
        if response.status_code == 422:
            assert (list(response.json()["errors"]), inputs["use"]) == (["use"], "")
            continue
        bill = response.json()
        assert sum(Decimal(line["amount"]) for line in bill["charges"]) == Decimal(bill["total"])
        assert f"${abs(Decimal(bill['total'])):,}" in pages
    assert "%(" not in pages
    assert billing == "monthly" or ("a month" not in pages and "monthly" not in pages)
