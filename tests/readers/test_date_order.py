"""One way to decide whether the month or the day comes first."""

import pytest

from readers.columns.date_order import choose_date_order
from readers.table import TableError
from tests.reading import read_export

MONTH_FIRST = [f"{month}/{day}/2026" for month in (1, 2) for day in range(13, 23)]


@pytest.mark.parametrize(
    ("cells", "order"),
    [
        (["2026-01-02", "Jan 3, 2026", "4/4/2026"], "mdy"),
        (["1/2/2026", "14/2/2026"], "dmy"),
        (["1/2/2026", "3/4/2026"], None),
        ([*MONTH_FIRST[:3], "14/3/2026"], "mdy"),
        ([*MONTH_FIRST, "14/3/2026", "15/3/2026"], "mdy"),
    ],
)
def test_the_dates_that_can_be_read_only_one_way_decide(cells, order):
    assert choose_date_order(cells) == order


@pytest.mark.parametrize(
    "cells", [[*MONTH_FIRST[:2], "14/3/2026"], [*MONTH_FIRST[:19], "14/3/2026", "15/3/2026"]]
)
def test_too_many_in_the_other_order_are_refused(cells):
    with pytest.raises(TableError, match="Write them all the same way"):
        choose_date_order(cells)


def export(days_by_account):
    rows = [f"{name},{day},4000" for name, days in days_by_account.items() for day in days]
    return read_export("\n".join(["Account,Date,Gallons", *rows]))[0]


def test_routes_read_on_neighboring_days_do_not_look_like_months():
    routes = {
        str(day): [f"12/{day}/2025", f"1/{day}/2026", f"2/{day}/2026"] for day in range(1, 13)
    }
    assert {account.parameters.get("use_jan") for account in export(routes).values()} == {4000}


def test_one_typo_does_not_turn_every_other_date_around():
    days = ["12/1/2025", "1/1/2026", "2/1/2026"]
    accounts = export({"1": days, "2": [*days, "14/3/2026"]})
    assert accounts["1"].parameters["use_feb"] == 4000
    assert "Row 8: “14/3/2026” is not a date" in accounts["2"].failure.text
