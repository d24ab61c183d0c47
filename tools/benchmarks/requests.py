"""A resident's request, against an empty one through the same middleware."""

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
from tools.benchmarks.harness import ESTIMATE, PAGE, QUERY, Figure, requests_a_second, serving


def measure() -> Iterator[Figure]:
    with serving() as server:
        paths = {"healthz": "/healthz", "json": ESTIMATE, "page": PAGE}
        rates = requests_a_second({name: server.url + path for name, path in paths.items()})
    empty = rates["healthz"]
    yield Figure("/healthz", f"{empty:,.0f} a second")
    for name, key, least in (("JSON estimate", "json", 0.25), ("Result page", "page", 0.1)):
        share = rates[key] / empty
        measured = f"{share:.2f} of /healthz ({rates[key]:,.0f} a second)"
        yield Figure(name, measured, f"at least {least}", share >= least)
    seconds = _one_bill()
    measured = f"{seconds * empty:.2f} of /healthz's time ({seconds * 1e6:.0f} µs)"
    yield Figure("One bill in the engine", measured, "at most 0.33", seconds * empty <= 1 / 3)
    yield queries("Queries for a bill")


def _one_bill() -> float:
    utility = published_utility("cedar-hill")
    assert utility is not None
    case = read_case(utility, dict(parse_qsl(QUERY)), date.today())
    return min(repeat(lambda: estimate(case.schedule, case.usage), number=2000)) / 2000


def queries(name: str) -> Figure:
    client = Client(SERVER_NAME="localhost")
    client.get(PAGE)  # a worker reads the rules once after each change to them
    counts = []
    for path in (ESTIMATE, PAGE):
        with CaptureQueriesContext(connection) as captured:
            client.get(path)
        counts.append(len(captured))
    return Figure(name, "{} for JSON, {} for the page".format(*counts), "1", counts == [1, 1])
