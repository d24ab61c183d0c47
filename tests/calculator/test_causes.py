"""A cause is named where it gives the amount for a reason, and not by chance."""

import pytest

from tests.larger_utilities import UTILITIES
from tests.support import FOUNTAIN, KIRBY, codes, load, rate_file
from tests.towns import TOWNS

KIRBY_LEAK = "use_dec=4000&use_jan=30000&use_feb=4000&date=2023-04-15"


@pytest.mark.parametrize(
    ("slug", "query", "cause", "words"),
    [
        ("fountain", FOUNTAIN + "&billed=20.61", "minimum_bill", "the least"),
        ("fountain", FOUNTAIN + "&billed=0", "not_billed", "not have been billed"),
        ("garland", "customer=apartment&units=24&use=100000&billed=565.60", "other_units", "20 "),
        ("kirby", KIRBY + "&billed=75.94", "other_units", "3 living"),  # 3 x 19.64 + 17.02
        ("kirby", KIRBY_LEAK + "&billed=34.97", "bill_left_out", "January"),
        ("kirby", KIRBY + "&days=10&billed=12.22", "part_period", "10 days"),
    ],
)
def test_the_one_cause(estimate, slug, query, cause, words):
    causes = estimate(slug, query)["check"]["causes"]
    assert codes(causes) == [cause]
    assert words in causes[0]["text"]


def test_a_short_bill_does_not_last_and_is_no_dispute(estimate):
    check = estimate("kirby", KIRBY + "&days=10&billed=12.22")["check"]
    assert (check["over_year"], check["worth_a_review"]) == (None, False)
    assert estimate("kirby", KIRBY + "&billed=12.22")["check"]["over_year"] is None


# A full bill is 15 + 12 x 5. Half of the period halves all of that, or only the base charge.
@pytest.mark.parametrize("billed", ["37.50", "67.50"])
@pytest.mark.parametrize(("town", "days"), [("bimonthly", 30), ("quarterly", 45)])
def test_a_short_bill_is_a_share_of_the_utilitys_own_period(estimate, town, days, billed):
    load(TOWNS[town])
    answer = estimate("sample", f"average=12&date=2026-07-15&days={days}&billed={billed}")
    assert "part_period" in codes(answer["check"]["causes"])


def test_a_percentage_that_was_skipped_is_named_by_its_step(estimate):
    rule = {"months": ["dec", "jan"], "keep": "lowest", "factor": "0.78"}
    load(rate_file({"basis": "average", "average": rule}))
    causes = estimate("sample", "use_dec=3300&use_jan=5100&billed=3300")["check"]["causes"]
    assert causes == [
        {"code": "rule_left_out", "text": "The step “78% of A” may have been skipped."}
    ]


# 6 CCF: 7.15 + 6 x 4.17 with the larger meter, and 8.56 + 6 x 5.21 outside the city.
@pytest.mark.parametrize(("billed", "option"), [("32.17", "3-4"), ("39.82", "out")])
def test_another_choices_price(estimate, billed, option):
    load(UTILITIES["Fort Worth"])
    causes = estimate("sample", f"average=6&billed={billed}")["check"]["causes"]
    assert causes == [
        {"code": "other_choice", "text": f"The bill may be at the price for “{option}”."}
    ]
