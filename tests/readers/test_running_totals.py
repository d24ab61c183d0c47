"""Meter readings and totals that restart, as opposed to each row's own use."""

from datetime import date, timedelta
from decimal import Decimal

import pytest

from rates.engine.exact import Fraction
from readers.columns.water import does_column_rise_by_amounts
from readers.uses.registers import find_running_total_resets
from tests.histories import WINTER_INPUTS, figures
from tests.support import bundled_file, load
from tests.tables import delimited


def restarts(*days_of_totals):
    first = date(2023, 1, 1)
    days = [first + timedelta(n) for n, totals in enumerate(days_of_totals) for _ in totals]
    return find_running_total_resets(
        [Fraction(total) for totals in days_of_totals for total in totals], days
    )


def test_a_total_that_restarts_daily_rises_four_times_for_each_drop():
    assert restarts(*[(1, 2, 3, 4, 5)] * 12) == set(range(5, 60, 5)) | {1}
    assert restarts(*[(1, 2, 3)] * 12) == set()


def bills_of(*volumes, months_apart=1):
    months = range(0, len(volumes) * months_apart, months_apart)
    days = (date(2022 + (month + 10) // 12, (month + 10) % 12 + 1, 15) for month in months)
    return delimited(
        [["Date", "Usage (gal)"], *zip(map(str, days), map(str, volumes), strict=True)]
    )


def test_a_large_quarterly_bill_is_judged_by_the_month(send):
    data = bundled_file("kirby") | {"billing": "quarterly"}
    data["schedules"][0]["examples"] = []
    data["schedules"][0]["classes"][0]["average"]["months"] = ["feb"]
    load(data)
    # 100,000 gallons a month is a large user's, and not yet a meter's total.
    found = send("kirby", bills_of(290_000, 300_000, 310_000, months_apart=3))
    assert figures(found) == {"use_feb": "300000"}


def test_daily_figures_too_large_for_use_are_a_running_total(send):
    days = [date(2022, 11, 1) + timedelta(n) for n in range(130)]
    rows = [[str(day), str(50_000 + 100 * n)] for n, day in enumerate(days)]
    found = send("kirby", delimited([["Date", "Usage (gal)"], *rows]))
    assert figures(found) == {"use_dec": "3100", "use_jan": "3100", "use_feb": "2800"}


def test_readings_take_the_unit_of_the_column_that_names_them(send):
    headings = ["Date", "Register", "Reading unit", "Register unit"]
    readings = (("2022-11-16", 100), ("2022-12-15", 103), ("2023-01-17", 108), ("2023-02-15", 112))
    rows = [[day, str(reading), "gal", "kgal"] for day, reading in readings]
    table = delimited([headings, *rows])
    assert figures(send("kirby", table, figures="readings")) == WINTER_INPUTS


def test_a_day_is_missing_where_only_some_use_comes_from_readings(send):
    days = [date(2022, 11, 1) + timedelta(n) for n in range(130)]
    rows = [[str(day), str(5000 + 100 * n), "100"] for n, day in enumerate(days)]
    rows[40][2] = ""  # December 11 goes by its readings
    for row in rows[49:53]:
        row[1] = ""
    del rows[50]
    refusal = send("kirby", delimited([["Date", "Reading (gal)", "Usage (gal)"], *rows]), 422)
    assert "December 21" in str(refusal)


@pytest.mark.parametrize("next_use", ["100", ""])
def test_a_day_with_use_and_no_reading_is_not_counted_again(send, next_use):
    days = [date(2022, 11, 1) + timedelta(n) for n in range(130)]
    rows = [[str(day), str(5000 + 100 * n), "100"] for n, day in enumerate(days)]
    rows[49][1], rows[50][2] = "", next_use
    table = delimited([["Date", "Reading (gal)", "Usage (gal)"], *rows])
    if next_use:
        assert figures(send("kirby", table))["use_dec"] == "3100"
    else:
        assert "December 21" in str(send("kirby", table, 422))


def test_one_step_that_fits_does_not_make_a_column_of_readings():
    first, second, third = ({0: Decimal(reading)} for reading in (100, 105, 112))
    assert not does_column_rise_by_amounts([(first, second)], 0, [Decimal(5)])
    assert does_column_rise_by_amounts(
        [(first, second), (second, third)], 0, [Decimal(5), Decimal(7)]
    )


def test_ten_restarts_are_daily_only_if_they_are_on_most_days():
    rising = tuple(range(1, 7))
    days = [tuple(6 * (n % 3) + each for each in rising) for n in range(33)]
    assert 6 not in restarts(*days)
