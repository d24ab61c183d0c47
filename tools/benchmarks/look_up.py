"""Finding a caller among 100,000 accounts, against a resident's result page."""

import time
from collections.abc import Callable, Iterator
from functools import partial
from statistics import median
from urllib.parse import urlencode
from urllib.request import ProxyHandler, Request, build_opener

from tools.benchmarks.harness import PAGE, Figure, serving
from tools.benchmarks.staff import make_export_with_names, sign_in, upload_export

_ACCOUNTS = 100_000
_ROUNDS = 40
# Each has what is typed, and what its answer must show. The last accounts take longest to find.
_SEARCHES = {
    "A look-up by number among 100,000 accounts": ("99998", b"Account 00099998"),
    "A look-up by address, with ten matches": ("0009999 example street", b"Account 00099999"),
    "A look-up that every account matches": ("customer example", b"Type more"),
}


def measure() -> Iterator[Figure]:
    with serving() as server:
        # A whole year of bills with names and addresses would be over the admin's limit of 50 MB.
        run = upload_export(server, make_export_with_names(_ACCOUNTS, months=6))
        address = f"{server.url}/admin/rates/utility/{run.utility_id}/accounts/{run.pk}/account/"
        headers = sign_in()
        opener = build_opener(ProxyHandler({}))

        def look_up(typed: str, expected: bytes) -> None:
            request = Request(address, urlencode({"account": typed}).encode(), headers)
            with opener.open(request, timeout=30) as response:
                if expected not in response.read():
                    raise RuntimeError(f"{typed} was not found.")

        for name, search in _SEARCHES.items():
            # The two take turns, so that noise falls on both alike.
            page_times = []
            look_up_times = []
            for _round in range(_ROUNDS):
                page_times.append(_time(partial(server.get, PAGE)))
                look_up_times.append(_time(partial(look_up, *search)))

            seconds = median(look_up_times)
            times = seconds / median(page_times)
            measured = f"{times:.1f} times a result page ({seconds * 1000:.0f} ms)"
            yield Figure(name, measured, "at most 10", times <= 10)
        run.delete()


def _time(action: Callable[[], object]) -> float:
    start = time.perf_counter()
    action()
    return time.perf_counter() - start
