"""How the billing system's own average is read and judged. A bill is $15 plus $5 a thousand."""

import pytest

from tests.staff.billing.town_exports import (
    EVEN,
    HEADINGS,
    LEAKY,
    make_home,
    make_row,
    make_winter,
    summarize,
)
from tests.towns import TOWNS, make_town


@pytest.mark.parametrize(
    ("uses", "on_file", "billed", "outcome", "causes", "says"),
    [
        (EVEN, 4000, "35.00", "matches", "", ""),
        (LEAKY, 3600, "33.00", "ordinary", "average_on_file", "Adjusted average on file: 1"),
        (EVEN, 3750, "33.75", "ordinary", "average_on_file bill_left_out", "Adjusted average"),
        (EVEN, 3600, "33.00", "mistake", "average_on_file", "differs from ours (average_on_file)"),
        (LEAKY, 14100, "85.50", "mistake", "average_on_file", "(average_on_file): 1, $5.50 over"),
        (EVEN, 12000, "75.00", "mistake", "average_on_file not_divided", "(not_divided)"),
        (EVEN, 4000, "39.00", "mistake", "", "The average on file is right, and the amount is not"),
        # This amount is what leaving January out would give, but the file's average says not.
        (EVEN, 4000, "33.75", "mistake", "", "The average on file is right"),
        (LEAKY, 3600, "39.00", "mistake", "", "the amount fits neither"),
        # A fifth of its lowest bill is 700.
        (LEAKY, 700, "18.50", "ordinary", "average_on_file", "Adjusted average on file"),
        (LEAKY, 690, "18.45", "mistake", "average_on_file", "(average_on_file)"),
        # A digit was dropped from 13,000.
        (LEAKY, 1300, "21.50", "mistake", "average_on_file multiplier", "(multiplier)"),
        (EVEN, 0, "39.00", "mistake", "", "No known cause"),
    ],
)
def test_the_average_on_file_tells_a_wrong_average_from_a_wrong_price(
    audit, uses, on_file, billed, outcome, causes, says
):
    town = make_town(leak_adjustment="leave_out")
    found, summary = audit(make_home("1", billed, uses, on_file), town=town)
    assert summarize(found["1"]) == (outcome, causes, billed)
    assert found["1"]["average_on_file"] == str(on_file or "")
    assert says in summary


@pytest.mark.parametrize(("heading", "cell"), [("Sewer Avg", "3.6"), ("Sewer Avg (gal)", "3,600")])
def test_the_average_on_file_is_in_the_unit_of_the_use_unless_it_names_one(audit, heading, cell):
    headings = [*HEADINGS[:4], "Water (kgal)", heading, "Sewer Charge"]
    rows = make_home("1", "33.00", ("3.5", "31", "4.5"), cell)
    assert audit(rows, headings=headings)[0]["1"]["average_on_file"] == "3600"


def test_an_average_on_file_from_before_this_winters_took_effect_is_not_used(audit):
    rows = [*make_winter("1", on_file=7000), make_row("1", "2026-07-15", 7200, "35.00")]
    rows += make_home("2", on_file="lots")
    found, _summary = audit(rows)
    assert (found["1"]["average_on_file"], found["1"]["remarks"]) == ("", "")
    assert found["2"]["remarks"] == "Row 9: the average on file could not be read."


def test_a_wrong_average_that_gives_the_right_amount_gets_a_remark(audit):
    rows = [*make_winter("1"), make_row("1", "2026-07-15", 2000, "25.00", 9000)]
    found = audit(rows, town=TOWNS["lesser"])[0]["1"]
    assert found["outcome"] == "matches"
    assert found["remarks"] == "The average on file is 9,000 gallons, and ours is 4,000 gallons."


def test_averages_that_seem_to_be_in_thousands_are_not_used(audit):
    found, summary = audit(make_home("1", "80.00", LEAKY, "13.00"))
    assert (found["1"]["average_on_file"], "add (kgal)" in summary) == ("", True)


@pytest.mark.parametrize(
    ("method", "last", "old_amount", "is_doubted"),
    [
        ("leave_out", (3100,) * 3, "", True),
        ("leave_out", (), "30.50", True),
        ("leave_out", (2000,) * 3, "25.00", False),
        ("last_winter", (3100,) * 3, "30.50", False),
    ],
)
def test_last_years_average_after_a_leak_may_never_have_been_updated(
    audit, method, last, old_amount, is_doubted
):
    rows = make_home("1", "30.50", LEAKY, 3100, last)
    rows[-2][-1] = old_amount
    found, summary = audit(rows, town=make_town(leak_adjustment=method))
    assert found["1"]["outcome"] == "ordinary"
    assert ("check that this was approved" in summary) == is_doubted
    assert ("Possible leak" in found["1"]["remarks"]) == is_doubted
