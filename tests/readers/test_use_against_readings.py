"""A column of use is checked against the meter readings beside it."""

from datetime import date, datetime, timedelta

import pytest

from calculator.history.reading import read_winter_from_usage_history
from tests.support import bundled_file, parsed

KIRBY = parsed(bundled_file("kirby"))


def outcome(readings, uses, headings="Reading (gal),Use (gal)", days=(0, 30, 60, 90), **options):
    """The option asked about, or how many rows were remarked on."""
    dates = [date(2025, 11, 15) + timedelta(n) for n in days]
    rows = [",".join(map(str, row)) for row in zip(dates, readings, uses, strict=True)]
    text = "\n".join([f"Date,{headings}", *rows])
    found = read_winter_from_usage_history(text.encode(), "text", KIRBY, options, date(2026, 7, 1))
    if found.question:
        return next(iter(found.errors))
    return [note.text for note in found.notes if "does not agree" in note.text]


READINGS = (700_000, 704_000, 708_000, 712_000)
ROW_4 = ["Row 4: the use does not agree with the readings, which give 4,000 gallons."]


@pytest.mark.parametrize(
    ("readings", "uses", "expected"),
    [
        # Within a twentieth, and the one gallon that the register can hide.
        (READINGS, (4000, 4000, 3799, 4000), []),
        (READINGS, (4000, 4000, 3798, 4000), ROW_4),
        (READINGS, (4000, 4000, 2000, 2000), "use_column"),
        ((700_000, 704_000, 704_000, 708_000), (4000,) * 4, [ROW_4[0].replace("4,000", "0")]),
        ((7000, 7040, 7080, 7120), (4000,) * 4, "use_column"),
        # Half of the rows that can be compared are enough, and a stuck register tells nothing.
        (("", *READINGS[1:]), (4000, 4000, 2000, 4000), ROW_4),
        ((700_000, "", 708_000, 712_000), (4000,) * 4, []),
        ((700_000,) * 4, (4000,) * 4, []),
    ],
)
def test_use_against_the_readings(readings, uses, expected):
    assert outcome(readings, uses) == expected


def test_readings_of_two_meters_are_not_compared():
    readings = ("A,700000", "A,704000", "B,900000", "B,904000")
    assert outcome(readings, (4000,) * 4, "Meter,Reading (gal),Use (gal)") == []


@pytest.mark.parametrize(("days", "expected"), [((0, 30, 75, 105), ROW_4), ((0, 30, 76, 106), [])])
def test_a_row_may_have_been_skipped_after_one_and_a_half_times_the_usual_gap(days, expected):
    assert outcome(READINGS, (4000, 4000, 2000, 4000), days=days) == expected


@pytest.mark.parametrize(
    ("readings", "uses", "expected"),
    [
        ((700, 704, 708, 712), (4000, 4000, 2800, 4000), []),
        ((700, 704, 708, 712), (4000, 4000, 2799, 4000), ROW_4),
        ((700.5, 704.5, 708.5, 712.5), (4000, 4000, 3699, 4000), ROW_4),
        ((700.5, 704.5, 708.5, 712), (4000, 4000, 3699, 3500), ROW_4),
    ],
)
def test_a_register_of_thousands_hides_up_to_its_last_digit(readings, uses, expected):
    assert outcome(readings, uses, "Reading (kgal),Use (gal)") == expected


@pytest.mark.parametrize(
    ("readings", "uses", "expected"),
    [
        ((7000, 7040, 7080, 7120), (4000, 4000, 3700, 4000), []),
        ((7000, 7040, 7080, 7120), (4000, 4000, 3699, 4000), ROW_4),
        ([10 * n for n in READINGS], (4000, 4000, 2000, 4000), ROW_4),
        ((7000, 7040, 7080, 7120), (3700,) * 4, []),
    ],
)
def test_a_register_that_names_no_unit_may_count_in_hundreds_or_tenths(readings, uses, expected):
    assert outcome(readings, uses, "Reading,Use (gal)") == expected


def test_a_chosen_unit_leaves_the_registers_own_open():
    assert outcome((7000, 7040, 7080, 7120), (4000,) * 4, "Reading,Use", unit="gal") == []


def december(step, use, reading, skipped=None):
    """From a row every `step`, whose register shows `reading` of its number."""
    start, rows = datetime(2025, 11, 30), ["Time,Reading,Use (gal)"]
    for number in range(timedelta(93) // step):
        if (moment := start + number * step) != skipped:
            rows.append(f"{moment.date() if step.days else moment},{9000 + reading(number)},{use}")
    text = "\n".join(rows)
    return read_winter_from_usage_history(
        text.encode(), "text", KIRBY, {}, date(2026, 7, 1)
    ).inputs["use_dec"]


def test_a_register_that_is_read_less_often_than_the_use_need_only_agree_in_total():
    assert december(timedelta(1), 100, lambda day: day // 4 * 400) == "3100"


def test_a_register_of_hundreds_covers_a_skipped_day():
    assert december(timedelta(1), 200, lambda day: 2 * day, datetime(2025, 12, 10)) == "6200"


def test_the_register_covers_an_hour_skipped_at_midnight():
    assert december(timedelta(hours=1), 5, lambda hour: 5 * hour, datetime(2025, 12, 10)) == "3720"
