"""The check over random rules, against bills calculated by the tests' own arithmetic."""

from copy import deepcopy
from datetime import date
from decimal import Decimal

from calculator.answer import read_inputs_and_calculate_answer
from rates.inputs.reader import Reader
from rates.inputs.selection import read_selection
from tests.arithmetic import NAMES, slots_of, total_of
from tests.dice import Dice
from tests.support import parsed

TODAY = date(2026, 12, 15)


def money(amount):
    return f"{Decimal(amount.numerator) / amount.denominator:.2f}"


def checked(data, typed, billed):
    reader = Reader(parsed(data), {k: str(v) for k, v in typed.items()} | {"billed": money(billed)})
    answer, errors = read_inputs_and_calculate_answer(reader, read_selection(reader, TODAY), TODAY)
    assert not errors
    return answer.check


def likely_home(dice, data):
    """Whole thousands of gallons, so that any unit writes them exactly."""
    months = {"bimonthly": 2, "quarterly": 3}.get(data["billing"], 1)
    rule = data["schedules"][0]["classes"][0]["average"]
    typed = {"units": 1, "occupants": 2, "days": 30 * months, "date": TODAY.isoformat()}
    typed["use"] = dice.randint(2, 9) * 1000 * months
    for slot in slots_of(rule):
        typed[f"use_{slot}"] = dice.randint(2, 9) * 1000 * rule.get("bill_covers", months)
        typed[f"days_{slot}"] = dice.randint(28, 32) * rule.get("bill_covers", months)
    return typed


def test_a_correct_bill_is_never_offered_a_letter():
    differing = 0
    for seed in range(150):
        dice = Dice(seed)
        data = dice.utility(bases=("average", "lesser")) | {"unit": "gal"}
        data["schedules"][0]["classes"][0]["average"].pop("winters", None)
        data["schedules"][0]["classes"][0]["average"].pop("across_winters", None)
        old = data["schedules"][0]
        new = old | {"charges": [c | {"price": dice.figure(1, 30)} for c in old["charges"]]}
        data["schedules"].append(new | {"effective": dice.choice(["2026-12-01", "2027-01-01"])})
        day = dice.choice(["2026-11-15", "2026-12-15", "2027-01-15"])
        true = likely_home(dice, data) | {"date": day}
        in_force = new if day >= data["schedules"][1]["effective"] else old
        billed = total_of(data | {"schedules": [in_force]}, true)
        zeros = dice.choice([1, 100, 1000])
        typed = {k: v // zeros if k.startswith("use") else v for k, v in true.items()}
        if billed >= 0:
            check = checked(data, typed | {"date": ""}, billed)
            assert not check.warrants_review_letter, seed
            differing += check.difference >= 1
    assert differing > 30, "too few were put to the test"


def plain_town(dice):
    """Random prices and limits that leave each mistake room to show."""
    rule = {"months": NAMES[:4], "drop_highest": 1, "factor": dice.choice(["0.78", "0.9"])}
    home = {"slug": "home", "name": "Home", "basis": "average", "average": rule}
    home["new_account"] = {"basis": "assumed_average", "volume": dice.randint(12000, 15000)}
    options = [{"slug": area, "name": area} for area in ("inside", "outside")]
    charges = [
        {"kind": "per_living_unit", "price": dice.figure(5, 30)},
        {"kind": "volume", "price": dice.figure(3, 12), "per": 1000},
        {"kind": "fixed", "price": dice.figure(1, 4), "when": {"area": ["outside"]}},
    ]
    schedule = {
        "effective": None,
        "citation": "Ordinance 1",
        "classes": [home],
        "choices": [{"slug": "area", "name": "Area", "options": options}],
        "charges": [{"label": "Line"} | charge for charge in charges],
    }
    about = {"format": 1, "slug": "sample", "name": "Sample", "unit": "gal", "billing": "monthly"}
    return about | {"schedules": [schedule]}


def with_rule(data, **changes):
    data = deepcopy(data)
    data["schedules"][0]["classes"][0]["average"] |= changes
    return data


def mistakes(data, typed):
    true = total_of(data, typed)
    tenfold = {k: v * 10 for k, v in typed.items() if k.startswith("use")}
    return {
        "new_account": total_of(data, typed | {"account": "new"}),
        "other_choice": total_of(data, typed | {"choice_area": "outside"}),
        "other_units": total_of(data, typed | {"units": 3}),
        "no_drop": total_of(with_rule(data, drop_highest=0), typed),
        "rule_left_out": total_of(with_rule(data, factor=1), typed),
        "bill_left_out": total_of(with_rule(data, months=NAMES[:3]), typed),
        "multiplier": total_of(data, typed | tenfold),
        "minimum_bill": total_of(data, typed | dict.fromkeys(tenfold, 0)),
        "part_period": true * typed["days"] / 30,
        "two_periods": true * 2,
        "not_billed": true * 0,
    }


def test_each_kind_of_mistake_has_its_cause_named():
    for seed in range(25):
        dice = Dice(seed)
        data = plain_town(dice)
        volumes = [*dice.sample(range(2000, 7000, 37), 3), dice.randint(15000, 30000)]
        typed = likely_home(dice, data) | {"days": dice.randint(5, 20)}
        typed |= {f"use_{month}": volume for month, volume in zip(NAMES, volumes, strict=False)}
        for cause, billed in mistakes(data, typed).items():
            assert cause in checked(data, typed, billed).cause_codes, (seed, cause)
