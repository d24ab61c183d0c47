"""The five utilities, against their notices and against arithmetic done apart from the engine."""

import csv
import random
from datetime import date
from fractions import Fraction
from math import floor

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from rates.engine import estimate as engine_estimate
from rates.importing import BUNDLED
from rates.inputs.case import read_case
from rates.ratefile.text import read_rate_file
from tests.support import CEDAR_HILL, CEDAR_HILL_READINGS, DATA, FOUNTAIN, KIRBY

UTILITIES = {path.stem: read_rate_file(path.read_bytes()) for path in BUNDLED.glob("*.json")}
CASES = list(csv.reader((DATA / "bills.csv").read_text().splitlines()))[1:]
WINTER = ("nov", "dec", "jan", "feb")


@pytest.mark.parametrize(("slug", "total", "query"), CASES)
def test_bill(estimate, slug, total, query):
    assert estimate(slug, query)["total"] == total


@pytest.mark.parametrize("query", [CEDAR_HILL, CEDAR_HILL_READINGS])
def test_cedar_hill_has_its_notices_letters_and_explains_its_cent(estimate, query):
    bill = estimate("cedar-hill", query)
    lettered = {step["mark"]: step["shown"].split()[0] for step in bill["steps"] if step["mark"]}
    assert lettered == dict(
        zip("ABCDEF", ["26,468", "92", "287.70", "8,631", "7,768", "7.77"], strict=True)
    )
    assert [entry["status"] for entry in bill["bills"]] == ["kept", "highest", "kept", "kept"]
    assert "$69.85" in next(n["text"] for n in bill["notes"] if n["code"] == "known_difference")


def test_kirby_and_fountain_show_their_notices_figures(estimate):
    kirby = estimate("kirby", KIRBY)
    assert [step["shown"].split()[0] for step in kirby["steps"]] == [
        "13,000",
        "4,333",
        "4.33",
        "3.33",
    ]
    assert [charge["amount"] for charge in kirby["charges"]] == ["19.64", "17.02"]
    assert [charge["amount"] for charge in estimate("fountain", FOUNTAIN)["charges"]] == [
        "27.44",
        "6.89",
    ]


def worked(slug, parameters):
    typed = {name: str(value) for name, value in parameters.items()}
    case = read_case(UTILITIES[slug], typed, date(2025, 7, 1))
    return engine_estimate(case.schedule, case.usage)


def half_up(value):
    return floor(value + Fraction(1, 2))


def cedar_hill_cents(bills, days, use):
    kept = sorted(zip(bills[:4], (-count for count in days), strict=True))[:3]
    tens = half_up(Fraction(sum(b for b, _ in kept) * 27, -10 * sum(d for _, d in kept)))
    return 1060 + half_up(Fraction(max(min(tens, 1000) - 100, 0) * 875, 100))


def garland_cents(bills, days, use):
    average = Fraction(sum(bills[:4]), 4)
    return 1040 + half_up(
        min(Fraction(98 * use, 100) if use < average else average, 17000) * Fraction(450, 1000)
    )


def cedarburg_cents(bills, days, use):
    most = max(Fraction(sum(sorted(bills)[2:]), 3), 6000)
    return 1500 + half_up(min(use, most) * Fraction(755, 1000))


def kirby_cents(bills, days, use):
    return 1964 + half_up(max(half_up(Fraction(sum(bills[:3]), 30)) - 100, 0) * Fraction(511, 100))


def fountain_cents(bills, days, use):
    return 689 + half_up(max(Fraction(sum(bills[:3]), 3), 2000) * Fraction(686, 1000))


@pytest.mark.parametrize(
    ("slug", "months", "cents"),
    [
        ("cedar-hill", "nov dec jan feb", cedar_hill_cents),
        ("garland", "dec jan feb mar", garland_cents),
        ("cedarburg", "jan feb mar apr may", cedarburg_cents),
        ("kirby", "dec jan feb", kirby_cents),
        ("fountain", "dec jan feb", fountain_cents),
    ],
)
def test_random_bills_agree_with_the_ordinance_worked_by_other_code(slug, months, cents):
    chance = random.Random(slug)
    for _ in range(2000):
        grain = chance.choice((1, 50, 1000))  # coarse figures make ties and exact halves
        *bills, use = (chance.randrange(0, 22000, grain) for _ in range(6))
        days = [chance.randint(27, 34) for _ in range(4)]
        parameters = {f"use_{m}": b for m, b in zip(months.split(), bills, strict=False)}
        parameters |= {f"days_{m}": d for m, d in zip(WINTER, days, strict=True)} | {"use": use}
        assert worked(slug, parameters).total * 100 == cents(bills, days, use), parameters


winters = st.lists(st.tuples(st.integers(0, 30000), st.integers(25, 35)), min_size=4, max_size=4)


def cedar_hill(bills):
    uses = {f"use_{month}": use for month, (use, _) in zip(WINTER, bills, strict=True)}
    return worked(
        "cedar-hill", uses | {f"days_{m}": d for m, (_, d) in zip(WINTER, bills, strict=True)}
    )


@given(winters)
def test_the_lines_add_up_to_the_total(bills):
    bill = cedar_hill(bills)
    assert sum(line.amount for line in bill.lines) == bill.total


@given(winters, st.permutations(range(4)))
def test_the_order_of_the_bills_does_not_matter(bills, order):
    assert cedar_hill([bills[place] for place in order]).average == cedar_hill(bills).average


@given(winters, st.integers(0, 3), st.integers(1, 5000))
def test_a_higher_bill_never_lowers_the_average_while_the_same_month_is_dropped(bills, place, more):
    raised = [(use + more * (at == place), days) for at, (use, days) in enumerate(bills)]
    before, after = cedar_hill(bills), cedar_hill(raised)
    assume([b.fate for b in before.winter_bills] == [b.fate for b in after.winter_bills])
    assert after.average >= before.average
