"""How far apart bills may be, and how much water is believable on one."""

from datetime import date, timedelta
from itertools import accumulate

import pytest

from rates.engine.exact import Fraction
from readers.cells.periods import Period
from readers.columns.records import UsageRecord
from readers.table import AmbiguousTable, TableError
from readers.uses.checks import (
    ask_for_unit_if_volumes_unlikely,
    classify_time_between_rows,
    warn_of_unlikely_volumes,
)
from tests.support import bundled_file, parsed

KIRBY = parsed(bundled_file("kirby"))


def spacing(gaps, months=1):
    days = [date(2025, 1, 1) + timedelta(n) for n in accumulate(gaps, initial=0)]
    try:
        return classify_time_between_rows(
            [UsageRecord(1, [], day, Period(day)) for day in days], months
        )
    except TableError as error:
        return str(error)[:32]


@pytest.mark.parametrize(
    ("gaps", "months", "expected"),
    [
        ([0] * 11, 1, "bills"),
        ([0] * 12, 1, "Every row has the same date."),
        ([50, 90], 1, "bills"),
        ([51, 90], 1, "The rows are about 51 days"),
        ([90], 1, "bills"),
        ([299, 365], 1, "The rows are about 299 days"),
        ([300, 365], 1, "bills"),
        ([90, 90], 3, "bills"),
        ([20, 20], 1, "part bills"),
        ([21, 21], 1, "bills"),
        ([20], 1, "bills"),
        ([7, 7, 7, 30], 1, "part bills"),
        ([7, 7, 30], 1, "bills"),
    ],
)
def test_how_far_apart_rows_may_be(gaps, months, expected):
    assert spacing(gaps, months).startswith(expected)


@pytest.mark.parametrize(
    ("gallons", "is_assumed", "homes", "outcome"),
    [
        (399, True, 1, "asked"),
        (400, True, 1, ""),
        (100_000, True, 1, ""),
        (100_001, True, 1, "asked"),
        (200_000, True, 2, ""),
        (99, False, 1, "unlikely_use"),
        (100, False, 1, ""),
        (250_000, False, 1, ""),
        (250_001, False, 1, "unlikely_use"),
        (500_000, False, 2, ""),
        (0, True, 1, ""),
    ],
)
def test_a_likely_amount_of_water(gallons, is_assumed, homes, outcome):
    volumes = [Fraction(gallons)] * 3
    try:
        if is_assumed:
            ask_for_unit_if_volumes_unlikely(KIRBY, volumes, 1, homes)
        notes = warn_of_unlikely_volumes(KIRBY, volumes, 1, homes)
    except AmbiguousTable:
        assert outcome == "asked"
    else:
        assert [note.code for note in notes] == outcome.split()


def test_one_unlikely_bill_is_enough():
    assert warn_of_unlikely_volumes(KIRBY, [Fraction(n) for n in (5000, 5000, 99)], 1, 1)
