"""Times a staff search among 100,000 accounts against a resident's result page."""

import time
from collections.abc import Callable, Iterator
from functools import partial
from statistics import median
from urllib.parse import urlencode
from urllib.request import ProxyHandler, Request, build_opener

from tools.benchmarks.harness import PAGE_PATH, Result, run_site_on_free_port
from tools.benchmarks.staff import (
    make_export_with_customer_names,
    make_signed_in_headers,
    upload_export_and_wait_for_run,
)

_ACCOUNTS = 100_000
_ROUNDS = 40
# Each search gives the text to type and the text that the response must contain. The searches are
# for the last accounts, which take longest to find.
_SEARCHES = {
    "A look-up by number among 100,000 accounts": ("99998", b"Account 00099998"),
    "A look-up by address, with ten matches": ("0009999 example street", b"Account 00099999"),
    "A look-up that every account matches": ("customer example", b"Type more"),
}


def run_benchmark_group() -> Iterator[Result]:
    with run_site_on_free_port() as server:
        # A whole year of bills with names and addresses would be over the admin's limit of 50 MB.
        run = upload_export_and_wait_for_run(
            server, make_export_with_customer_names(_ACCOUNTS, months=6)
        )
        address = f"{server.url}/admin/rates/utility/{run.utility_id}/accounts/{run.pk}/account/"
        headers = make_signed_in_headers()
        opener = build_opener(ProxyHandler({}))

        def look_up_account(typed: str, expected: bytes) -> None:
            request = Request(address, urlencode({"account": typed}).encode(), headers)
            with opener.open(request, timeout=30) as response:
                if expected not in response.read():
                    raise RuntimeError(f"{typed} was not found.")

        for name, search in _SEARCHES.items():
            # The page and the search take turns, so that noise affects both alike.
            page_times = []
            look_up_times = []
            for _round in range(_ROUNDS):
                page_times.append(_time_call(partial(server.get, PAGE_PATH)))
                look_up_times.append(_time_call(partial(look_up_account, *search)))

            seconds = median(look_up_times)
            ratio = seconds / median(page_times)
            measured = f"{ratio:.1f} times a result page ({seconds * 1000:.0f} ms)"
            yield Result(name, measured, "at most 10", ratio <= 10)
        run.delete()


def _time_call(action: Callable[[], object]) -> float:
    start = time.perf_counter()
    action()
    return time.perf_counter() - start
