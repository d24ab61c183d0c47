"""Times a resident's requests against an empty request through the same middleware."""

from collections.abc import Iterator
from datetime import date
from timeit import repeat
from urllib.parse import parse_qsl

from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext

from rates.catalog import published_utility
from rates.engine import estimate
from rates.inputs.case import read_case
from tools.benchmarks.harness import (
    ESTIMATE_PATH,
    PAGE_PATH,
    QUERY,
    Result,
    measure_requests_per_second,
    run_site_on_free_port,
)

_BILLS_PER_ROUND = 2000


def run_benchmark_group() -> Iterator[Result]:
    with run_site_on_free_port() as server:
        urls = {
            "healthz": server.url + "/healthz",
            "json": server.url + ESTIMATE_PATH,
            "page": server.url + PAGE_PATH,
        }
        speeds = measure_requests_per_second(urls)

    healthz_speed = speeds["healthz"]
    yield Result("/healthz", f"{healthz_speed:,.0f} a second")
    yield _compare_throughput_with_healthz(
        "JSON estimate", speeds["json"], healthz_speed, min_share=0.25
    )
    yield _compare_throughput_with_healthz(
        "Result page", speeds["page"], healthz_speed, min_share=0.1
    )

    seconds = _time_one_bill_in_engine()
    share = seconds * healthz_speed
    measured = f"{share:.2f} of /healthz's time ({seconds * 1e6:.0f} µs)"
    yield Result("One bill in the engine", measured, "at most 0.33", share <= 1 / 3)

    yield count_queries_per_bill("Queries for a bill")


def _compare_throughput_with_healthz(
    name: str, speed: float, healthz_speed: float, min_share: float
) -> Result:
    share = speed / healthz_speed
    measured = f"{share:.2f} of /healthz ({speed:,.0f} a second)"
    return Result(name, measured, f"at least {min_share}", share >= min_share)


def _time_one_bill_in_engine() -> float:
    utility = published_utility("cedar-hill")
    assert utility is not None
    case = read_case(utility, dict(parse_qsl(QUERY)), date.today())
    round_times = repeat(lambda: estimate(case.schedule, case.usage), number=_BILLS_PER_ROUND)
    return min(round_times) / _BILLS_PER_ROUND


def count_queries_per_bill(name: str) -> Result:
    client = Client(SERVER_NAME="localhost")
    # The first request also reads the rules, which a worker does only once after each change.
    client.get(PAGE_PATH)

    counts = []
    for path in (ESTIMATE_PATH, PAGE_PATH):
        with CaptureQueriesContext(connection) as captured:
            client.get(path)
        counts.append(len(captured))

    json_count, page_count = counts
    measured = f"{json_count} for JSON, {page_count} for the page"
    return Result(name, measured, "1", json_count == 1 and page_count == 1)
