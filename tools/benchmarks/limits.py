"""Times the rates page and the pre-publishing checks for the largest utility a rate file allows."""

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
from staff.review.guard import list_rate_change_concerns
from tools.benchmarks.harness import Result

_CLASS_COUNT = 50
_OPTION_COUNT = 30
_CHOICES = {
    "meter": "Meter size",
    "zone": "Pressure zone",
    "district": "Sewer district",
    "strength": "Waste strength",
    "lot": "Lot size",
    "cart": "Trash cart",
}
_PAGE_TARGET_SECONDS = 0.3
_GUARD_TARGET_SECONDS = 5
_PLAN_YEARS = 5
_PAGE_ROUNDS = 7
_GUARD_ROUNDS = 3


def run_benchmark_group() -> Iterator[Result]:
    prepare_static_files()
    content = json.dumps(make_largest_rate_file()).encode()
    import_utility(checked_rate_file(content), "Benchmark", replace=True)

    largest = _measure_page_cpu_seconds("/largest/rates/")
    ordinary = _measure_page_cpu_seconds("/cedar-hill/rates/")
    yield Result(
        "The rates page at a rate file's limits",
        f"{largest:.3f} s of CPU, {largest / ordinary:.0f} times Cedar Hill's",
        f"under {_PAGE_TARGET_SECONDS} s",
        largest < _PAGE_TARGET_SECONDS,
    )
    yield from _measure_publishing_checks()


def _measure_publishing_checks() -> Iterator[Result]:
    """Time the checks on a first import, and on a five-year plan that changes every rule.

    The plan changes every price, class and tier.
    """
    data = make_largest_rate_file()
    stored = read_rate_file(json.dumps(data).encode())
    data["schedules"] += [
        _make_schedule_with_raised_prices(years) for years in range(1, _PLAN_YEARS + 1)
    ]
    with_plan = read_rate_file(json.dumps(data).encode())
    cedar_hill = read_rate_file((BUNDLED / "cedar-hill.json").read_bytes())

    ordinary = _time_publishing_checks(None, cedar_hill)
    changes = [("a first load", None, stored), ("a plan", stored, with_plan)]
    for name, before, after in changes:
        seconds = _time_publishing_checks(before, after)
        yield Result(
            f"The review at those limits, {name}",
            f"{seconds:.2f} s of CPU, {seconds / ordinary:,.0f} times Cedar Hill's first load",
            f"under {_GUARD_TARGET_SECONDS} s",
            seconds < _GUARD_TARGET_SECONDS,
        )

    statements = _capture_draft_review_page_sql(with_plan)
    writes = [sql for sql in statements if not sql.startswith("SELECT")]
    measured = f"{len(writes)} among the {len(statements)} statements of a review"
    yield Result("Transactions or writes while it works", measured, "none", not writes)


def _make_schedule_with_raised_prices(years: int) -> dict[str, Any]:
    schedule: dict[str, Any] = make_largest_rate_file()["schedules"][0]
    for number, charge in enumerate([*schedule["charges"], *schedule["other_charges"]]):
        # The increases differ and some are steep, so that there is much to confirm.
        yearly_percent = number % 23
        price = Decimal(charge["price"]) * (100 + years * yearly_percent) / 100
        charge["price"] = f"{price:.2f}"
        for edge in {"above", "up_to"} & charge.keys():
            charge[edge] = str(int(charge[edge]) + 100 * years)
    for number, customer in enumerate(schedule["classes"]):
        customer["cap"] = str(30_000 + 100 * number + years)
    return schedule | {"effective": f"{2026 + years}-01-01", "examples": []}


def _time_publishing_checks(before: Utility | None, after: Utility) -> float:
    seconds = []
    for _ in range(_GUARD_ROUNDS):
        start = process_time()
        list_rate_change_concerns(before, after, date(2026, 7, 1), is_a_file=True)
        seconds.append(process_time() - start)
    return median(seconds)


def _capture_draft_review_page_sql(with_plan: Utility) -> list[str]:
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


def _measure_page_cpu_seconds(path: str) -> float:
    """Return the median seconds of CPU that a page takes."""
    client = Client(SERVER_NAME="localhost")
    # The first request also reads the rules, which a worker does only once after each change.
    response = client.get(path)
    if response.status_code != 200:
        raise RuntimeError(f"{path} answered with status {response.status_code}.")

    seconds = []
    for _ in range(_PAGE_ROUNDS):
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
        "classes": [_make_customer_class(number) for number in range(1, _CLASS_COUNT + 1)],
        "choices": [_make_rate_choice_with_options(slug, name) for slug, name in _CHOICES.items()],
        "charges": _make_sewer_charges(),
        "other_charges": _make_non_sewer_charges(),
        "examples": [example],
    }
    return {
        "format": 1,
        "slug": "largest",
        "name": "Largest Utility",
        "unit": "gal",
        "schedules": [schedule],
    }


def _make_customer_class(number: int) -> dict[str, Any]:
    customer: dict[str, Any] = {
        "slug": f"class-{number}",
        "name": f"Class {number}",
        "basis": ("actual", "average", "lesser")[number % 3],
        "minimum": str(10 + number),
    }
    if customer["basis"] != "actual":
        customer["average"] = {"months": ["dec", "jan", "feb"], "cap": str(20_000 + 500 * number)}
    return customer


def _make_rate_choice_with_options(slug: str, name: str) -> dict[str, Any]:
    options = []
    for number in range(1, _OPTION_COUNT + 1):
        options.append({"slug": f"{slug}-{number}", "name": f"{name} {number}"})
    return {"slug": slug, "name": name, "options": options}


def _make_charge_per_option(
    label: str, choice: str, cents: int, **keys: str
) -> list[dict[str, Any]]:
    """Return a fixed charge for each option of a choice, each a dollar more than the last."""
    charges = []
    for index in range(_OPTION_COUNT):
        price = _format_price(cents + 100 * index)
        when = {choice: [f"{choice}-{index + 1}"]}
        charges.append({"label": label, "kind": "fixed", "price": price, "when": when, **keys})
    return charges


def _make_tiers_per_class(name: str, cents: int, **keys: str) -> list[dict[str, Any]]:
    """Return two tiers for each class, at prices that no other class pays."""
    charges = []
    for number in range(1, _CLASS_COUNT + 1):
        tier = {"kind": "volume", "per": "1000", "classes": [f"class-{number}"], **keys}
        first = {"label": f"{name}, first tier", "up_to": "6000"}
        second = {"label": f"{name}, second tier", "above": "6000"}
        charges.append(tier | first | {"price": _format_price(cents + number)})
        charges.append(tier | second | {"price": _format_price(cents + 150 + number)})
    return charges


def _make_sewer_charges() -> list[dict[str, Any]]:
    charges = _make_charge_per_option("Service charge", "meter", 1100)
    charges += _make_charge_per_option("District fee", "district", 125)
    charges += _make_tiers_per_class("Sewer use", 300)

    businesses = [f"class-{number}" for number in range(3, _CLASS_COUNT + 1, 3)]
    for charge in _make_charge_per_option("Strength surcharge", "strength", 500):
        charges.append(charge | {"classes": businesses})

    # This line depends on all six choices, so it has ten prices among 729 million combinations.
    for number in range(2, 12):
        when = {slug: [f"{slug}-{number}"] for slug in _CHOICES}
        price = _format_price(75 * number)
        charges.append({"label": "Lift station fee", "kind": "fixed", "price": price, "when": when})
    return charges


def _make_non_sewer_charges() -> list[dict[str, Any]]:
    charges = _make_charge_per_option("Water service", "meter", 900, service="water")
    charges += _make_tiers_per_class("Water use", 250, service="water")
    charges += _make_charge_per_option("Stormwater fee", "lot", 400, service="stormwater")
    charges += _make_charge_per_option("Trash pickup", "cart", 1500, service="trash")

    for number in range(1, 10):
        zones = [f"zone-{3 * number + offset}" for offset in range(3)]
        pumping = {"label": "Pumping", "service": "water", "kind": "volume", "per": "1000"}
        charges.append(pumping | {"price": _format_price(10 * number), "when": {"zone": zones}})

    tax = {"label": "Sales tax", "service": "tax", "kind": "percent", "price": "8.25"}
    charges.append(tax | {"of": ["water", "trash"]})
    return charges


def _format_price(cents: int) -> str:
    return f"{cents // 100}.{cents % 100:02}"
