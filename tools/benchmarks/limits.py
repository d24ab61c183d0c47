"""The residents' rates page and the guard, for a utility as large as a rate file allows."""

import json
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from statistics import median
from time import process_time
from typing import Any

from django.contrib.auth.models import User
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from rates.importing import BUNDLED, checked_rate_file, import_utility
from rates.ratefile.schema import Utility
from rates.ratefile.text import read_rate_file
from sewerbill.static_files import prepare_static_files
from staff.review.guard import list_concerns
from tools.benchmarks.harness import Figure

_CLASSES = 50
_OPTIONS = 30
_CHOICES = {
    "meter": "Meter size",
    "zone": "Pressure zone",
    "district": "Sewer district",
    "strength": "Waste strength",
    "lot": "Lot size",
    "cart": "Trash cart",
}
_TARGET_SECONDS = 0.3
_GUARD_SECONDS = 5
_PLAN_YEARS = 5
_ROUNDS = 7


def measure() -> Iterator[Figure]:
    prepare_static_files()
    content = json.dumps(make_largest_rate_file()).encode()
    import_utility(checked_rate_file(content), "Benchmark", replace=True)

    largest = _time_page("/largest/rates/")
    ordinary = _time_page("/cedar-hill/rates/")
    yield Figure(
        "The rates page at a rate file's limits",
        f"{largest:.3f} s of CPU, {largest / ordinary:.0f} times Cedar Hill's",
        f"under {_TARGET_SECONDS} s",
        largest < _TARGET_SECONDS,
    )
    yield from _measure_the_guard()


def _measure_the_guard() -> Iterator[Figure]:
    """Time a first load, and a five-year plan that changes every price, class and tier."""
    data = make_largest_rate_file()
    stored = read_rate_file(json.dumps(data).encode())
    data["schedules"] += [_make_later_year(years) for years in range(1, _PLAN_YEARS + 1)]
    with_plan = read_rate_file(json.dumps(data).encode())
    cedar_hill = read_rate_file((BUNDLED / "cedar-hill.json").read_bytes())

    ordinary = _time_guard(None, cedar_hill)
    for name, before, after in (("a first load", None, stored), ("a plan", stored, with_plan)):
        seconds = _time_guard(before, after)
        yield Figure(
            f"The guard at those limits, {name}",
            f"{seconds:.2f} s of CPU, {seconds / ordinary:,.0f} times Cedar Hill's first load",
            f"under {_GUARD_SECONDS} s",
            seconds < _GUARD_SECONDS,
        )

    statements = _list_statements_of_a_review(with_plan)
    writes = [sql for sql in statements if not sql.startswith("SELECT")]
    measured = f"{len(writes)} among the {len(statements)} statements of a review"
    yield Figure("Transactions or writes while it works", measured, "none", not writes)


def _make_later_year(years: int) -> dict[str, Any]:
    schedule: dict[str, Any] = make_largest_rate_file()["schedules"][0]
    for number, charge in enumerate([*schedule["charges"], *schedule["other_charges"]]):
        # The increases differ and some are steep, so that there is much to confirm.
        price = Decimal(charge["price"]) * (100 + years * (number % 23)) / 100
        charge["price"] = f"{price:.2f}"
        for edge in {"above", "up_to"} & charge.keys():
            charge[edge] = str(int(charge[edge]) + 100 * years)
    for number, customer in enumerate(schedule["classes"]):
        customer["cap"] = str(30_000 + 100 * number + years)
    return schedule | {"effective": f"{2026 + years}-01-01", "examples": []}


def _time_guard(before: Utility | None, after: Utility) -> float:
    seconds = []
    for _ in range(3):
        start = process_time()
        list_concerns(before, after, date(2026, 7, 1), is_a_file=True)
        seconds.append(process_time() - start)
    return median(seconds)


def _list_statements_of_a_review(with_plan: Utility) -> list[str]:
    """Open the review of the plan as a draft, and return the SQL that it sends."""
    current, *plan = with_plan.schedules
    drafts = [schedule.with_status("draft") for schedule in plan]
    row = import_utility(with_plan.having(current, *drafts), "Benchmark", replace=True)
    client = Client(SERVER_NAME="localhost")
    client.force_login(User.objects.create_superuser("reviewer"))

    with CaptureQueriesContext(connection) as queries:
        response = client.get(reverse("admin:rates_draft_review", args=[row.drafts.get().pk]))
    if b"things to confirm" not in response.content:
        raise RuntimeError("The review did not run the guard.")
    return [query["sql"] for query in queries]


def _time_page(path: str) -> float:
    """Return the median seconds of CPU that a page takes."""
    client = Client(SERVER_NAME="localhost")
    # The first request also reads the rules, which a worker does only once after each change.
    response = client.get(path)
    if response.status_code != 200:
        raise RuntimeError(f"{path} answered with status {response.status_code}.")

    seconds = []
    for _ in range(_ROUNDS):
        start = process_time()
        client.get(path)
        seconds.append(process_time() - start)
    return median(seconds)


def make_largest_rate_file() -> dict[str, Any]:
    """Return a rate file with 50 classes, 6 choices of 30 options, and 200 of each charge."""
    # The service charge is $11.00, the district fee is $1.25, and the first tier is 4 x $3.01.
    example = {
        "title": "A home that averages 4,000 gallons",
        "inputs": {"customer": "class-1", "average": "4000"},
        "total": "24.29",
    }
    schedule = {
        "effective": "2025-01-01",
        "status": "published",
        "citation": "Ordinance 2024-100",
        "classes": [_make_class(number) for number in range(1, _CLASSES + 1)],
        "choices": [_make_choice(slug, name) for slug, name in _CHOICES.items()],
        "charges": _make_sewer_charges(),
        "other_charges": _make_other_charges(),
        "examples": [example],
    }
    return {
        "format": 1,
        "slug": "largest",
        "name": "Largest Utility",
        "unit": "gal",
        "schedules": [schedule],
    }


def _make_class(number: int) -> dict[str, Any]:
    customer: dict[str, Any] = {
        "slug": f"class-{number}",
        "name": f"Class {number}",
        "basis": ("actual", "average", "lesser")[number % 3],
        "minimum": str(10 + number),
    }
    if customer["basis"] != "actual":
        customer["average"] = {"months": ["dec", "jan", "feb"], "cap": str(20_000 + 500 * number)}
    return customer


def _make_choice(slug: str, name: str) -> dict[str, Any]:
    options = []
    for number in range(1, _OPTIONS + 1):
        options.append({"slug": f"{slug}-{number}", "name": f"{name} {number}"})
    return {"slug": slug, "name": name, "options": options}


def _make_grid(label: str, choice: str, cents: int, **keys: str) -> list[dict[str, Any]]:
    """Return a fixed charge for each option of a choice, each a dollar more than the last."""
    charges = []
    for position in range(_OPTIONS):
        price = _write_price(cents + 100 * position)
        when = {choice: [f"{choice}-{position + 1}"]}
        charges.append({"label": label, "kind": "fixed", "price": price, "when": when, **keys})
    return charges


def _make_tiers(name: str, cents: int, **keys: str) -> list[dict[str, Any]]:
    """Return two tiers for each class, at prices that no other class pays."""
    charges = []
    for number in range(1, _CLASSES + 1):
        tier = {"kind": "volume", "per": "1000", "classes": [f"class-{number}"], **keys}
        first = {"label": f"{name}, first tier", "up_to": "6000"}
        second = {"label": f"{name}, second tier", "above": "6000"}
        charges.append(tier | first | {"price": _write_price(cents + number)})
        charges.append(tier | second | {"price": _write_price(cents + 150 + number)})
    return charges


def _make_sewer_charges() -> list[dict[str, Any]]:
    charges = _make_grid("Service charge", "meter", 1100)
    charges += _make_grid("District fee", "district", 125)
    charges += _make_tiers("Sewer use", 300)

    businesses = [f"class-{number}" for number in range(3, _CLASSES + 1, 3)]
    for charge in _make_grid("Strength surcharge", "strength", 500):
        charges.append(charge | {"classes": businesses})

    # This line depends on all six choices, so it has ten prices among 729 million combinations.
    for number in range(2, 12):
        when = {slug: [f"{slug}-{number}"] for slug in _CHOICES}
        price = _write_price(75 * number)
        charges.append({"label": "Lift station fee", "kind": "fixed", "price": price, "when": when})
    return charges


def _make_other_charges() -> list[dict[str, Any]]:
    charges = _make_grid("Water service", "meter", 900, service="water")
    charges += _make_tiers("Water use", 250, service="water")
    charges += _make_grid("Stormwater fee", "lot", 400, service="stormwater")
    charges += _make_grid("Trash pickup", "cart", 1500, service="trash")

    for number in range(1, 10):
        zones = [f"zone-{3 * number + offset}" for offset in range(3)]
        pumping = {"label": "Pumping", "service": "water", "kind": "volume", "per": "1000"}
        charges.append(pumping | {"price": _write_price(10 * number), "when": {"zone": zones}})

    tax = {"label": "Sales tax", "service": "tax", "kind": "percent", "price": "8.25"}
    charges.append(tax | {"of": ["water", "trash"]})
    return charges


def _write_price(cents: int) -> str:
    return f"{cents // 100}.{cents % 100:02}"
