"""Random rules and inputs, from a seed."""

import random
from decimal import Decimal

from rates.engine.units import MONTHS, UNITS
from tests.support import rate_file

SERVICES = ["water", "stormwater", "trash", "tax", "other"]
AREAS = ["inside", "edge", "outside"]


class Dice(random.Random):
    def figure(self, low, high, places=2):
        scale = 10**places
        return str(Decimal(self.randint(low * scale, high * scale)) / scale)

    def some(self, chance=0.4, **options):
        return {key: value for key, value in options.items() if self.random() < chance}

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
        rule |= self.some(prorate=True) if "standard_days" in rule else self.some(bill_covers=3)
        rule |= self.some(0.2, ignore_below=1000, min_days=self.randint(20, 70), too_low=900)
        if self.random() < 0.4:
            rule |= {
                "drop_highest": 0,
                "drop_lowest": 0,
                "keep_bills": self.randint(1, len(months)),
            }
            rule["keep"] = self.choice(["lowest", "highest", "lowest_consecutive"])
        if rule.get("keep") or rule.get("drop_highest"):
            rule |= self.some(rank_by="daily_use")
        rule |= {} if "prorate" in rule else self.some(0.15, months_billed=self.randint(1, 12))
        if self.random() < 0.3:
            rule |= {"winters": self.randint(2, 5)} | self.some(across_winters="lowest")
        window = {"opens": "11-15", "closes": "03-15", "bills": len(months)} | self.some(by="start")
        return rule | ({"window": window} if self.random() < 0.3 else {"months": months})

    def customer(self, bases=("average", "lesser", "actual")):
        customer = {"basis": self.choice(bases)} | self.some(
            actual_factor=self.choice(["0.8", "0.98", "1.1"]),
            credit_meter=True,
            cap=self.figure(1, 9000),
            minimum=self.figure(0, 30),
            maximum=self.figure(30, 90),
        )
        rounding = {
            "round_billed_to": 500,
            "billed_rounding": self.choice(["up", "down", "half_up"]),
        }
        customer |= self.some(limits_per_living_unit=True) | self.choice([{}, {}, rounding])
        if customer["basis"] == "actual":
            return customer
        terms = [
            {"basis": "actual", "cap": self.figure(1, 9000)} | self.some(factor="0.75"),
            {"basis": "assumed_average", "volume": self.figure(0, 9000)},
            {"basis": "assumed_average", "per_occupant": 700} | self.some(volume=300),
            {"basis": "flat", "amount": self.figure(0, 90)},
        ]
        new_account = self.choice(terms) | self.some(review_after=self.randint(1, 6))
        return (
            customer
            | {"average": self.average()}
            | self.some(season=self.months(12), new_account=new_account)
        )

    def charge(self):
        kind = self.choice(
            ["fixed", "per_living_unit", "volume", "volume", "volume", "percent", "band"]
        )
        charge = {"label": "Line", "kind": kind, "price": self.figure(-2, 20, 5)}
        charge |= self.some(when={"area": self.sample(AREAS, self.randint(1, 2))})
        if kind in ("volume", "band"):
            charge |= self.some(above=self.figure(0, 2000), up_to=self.figure(2001, 7000))
        if kind in ("fixed", "per_living_unit"):
            charge |= self.some(per_days=self.choice(["1", "30.4"]))
        return charge | (self.some(0.8, per="1000") if kind == "volume" else {})

    def other_charges(self, has_average):
        charges = []
        for service in self.choices(SERVICES, k=self.randint(1, 6)):
            charge = self.charge() | {"service": service} | self.some(0.2, months=self.months(8))
            if charge["kind"] in ("volume", "band") and has_average:
                charge |= self.some(above_average="0.5", up_to_average=self.figure(1, 3))
            charges.append(charge)
        for place, charge in enumerate(charges):
            done = sorted({"sewer", *SERVICES} - {c["service"] for c in charges[place + 1 :]})
            if charge["kind"] == "percent":
                charge |= self.some(0.6, of=self.sample(done, self.randint(1, len(done))))
        return charges

    def inputs(self):
        slots = [*MONTHS, *range(1, 13)]
        winter = {
            f"use_{slot}": self.choice([0, 900, *self.sample(range(12000), 3)]) for slot in slots
        }
        winter |= {f"days_{slot}": self.randint(27, 34) for slot in slots}
        given = {
            "use": self.randint(500, 12000),
            "units": 3,
            "occupants": 2,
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
                earlier_1=2500,
                earlier_3=8000,
                choice_area=self.choice(AREAS),
            )
        )

    def utility(self, **customer):
        charges = [self.charge() for _ in range(self.randint(1, 5))]
        billing = self.choice(["monthly", "monthly", "bimonthly", "quarterly", "annual"])
        data = rate_file(
            self.customer(**customer), charges, unit=self.choice(UNITS), billing=billing
        )
        options = [{"slug": area, "name": area} for area in AREAS]
        data["schedules"][0]["choices"] = [{"slug": "area", "name": "Area", "options": options}]
        return data

    def utility_with_water(self):
        data = self.utility()
        schedule = data["schedules"][0]
        schedule["other_charges"] = self.other_charges("average" in schedule["classes"][0])
        return data
