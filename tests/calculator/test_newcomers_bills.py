"""The day that service began holds when a bill is checked, or compared with last year's."""

import pytest

from tests.calculator.test_navigation import typed
from tests.support import codes, link_in, load, text_of
from tests.towns import TOWNS

pytestmark = pytest.mark.usefixtures("bundled", "christmas_eve")

NO_SERVICE = "so this account had no bill a year before this one"
NO_WINTER = "no whole winter had set this account’s charge yet"
# Kirby charges 19.64 + 6.35 x 5.11 for 7,350 gallons, and 19.64 + 3.33 x 5.11 for 4,330.
TWO_YEARS = "billed=52.09&last_billed=36.66"


@pytest.mark.parametrize("winter", ["entry=billed", "average=7350&use=7350"])
@pytest.mark.parametrize(
    ("moved_in", "reason"),
    [
        ("2024-11-15", ""),
        ("2024-11-16", NO_WINTER),
        ("2025-11-15", NO_WINTER),
        ("2025-12-25", NO_SERVICE),
        ("2026-08-01", NO_SERVICE),
    ],
)
def test_a_change_is_split_only_if_the_account_had_an_average_a_year_ago(
    client, estimate, winter, moved_in, reason
):
    query = f"{TWO_YEARS}&{winter}&moved_in={moved_in}"
    page = text_of(client.get(f"/kirby/check/?{query}"))
    assert "It is $15.43 more than a year ago" in page
    assert ("You are billed for more water" in page) == (not reason)
    for sentence in (NO_SERVICE, NO_WINTER):
        assert (sentence in page) == (sentence == reason)

    answer = estimate("kirby", query)
    assert (answer["jump"] is None) == bool(reason)
    assert ("new_last_year" in codes(answer["notes"])) == bool(reason)


@pytest.mark.parametrize("winter", ["entry=billed", "use=6000"])
@pytest.mark.parametrize(("moved_in", "from_use"), [("2025-01-15", "10.00"), ("2025-01-16", None)])
def test_bills_on_their_own_use_are_compared_from_the_first_day_of_service(
    estimate, winter, moved_in, from_use
):
    load(TOWNS["seasonal"])
    query = f"billed=45&last_billed=35&date=2026-01-15&{winter}&moved_in={moved_in}"
    jump = estimate("sample", query)["jump"]
    assert (jump["from_use"] if jump else None) == from_use


@pytest.mark.parametrize("winter", ["entry=billed", "average=9000"])
@pytest.mark.parametrize(
    ("last_year", "is_said"),
    [
        # A new account pays 10.60 + 6 x 8.75.
        ("last_billed=63.10", True),
        ("last_billed=54.35", False),
        ("last_billed=63.10&moved_in=2015-06-01", False),
    ],
)
def test_an_amount_that_a_new_account_paid_is_pointed_out(
    client, estimate, winter, last_year, is_said
):
    query = f"billed=80.60&{last_year}&{winter}"
    page = text_of(client.get(f"/cedar-hill/check/?{query}"))
    assert ("A new account paid $63.10 then" in page) == is_said
    answer = estimate("cedar-hill", query)
    assert ("new_last_year" in codes(answer["notes"])) == is_said
    assert ("You are billed for more water" in page) != is_said
    assert answer["jump"]["from_use"] == answer["jump"]["change"]


@pytest.mark.parametrize("slug", ["cedar-hill", "kirby"])
@pytest.mark.parametrize(("day", "is_early"), [("11/30/2026", True), ("12/1/2026", False)])
def test_a_bill_from_before_service_began_is_questioned(client, slug, day, is_early):
    page = text_of(client.get(f"/{slug}/check/?billed=75&date={day}&moved_in=12/1/2026"))
    assert ("before your first day of service, December 1, 2026" in page) == is_early


@pytest.mark.parametrize(("day", "status"), [("11/30/2026", 302), ("12/1/2026", 200)])
def test_a_bill_from_before_service_began_gets_no_letter(client, day, status):
    letter = client.get(f"/cedar-hill/review/?billed=75&date={day}&moved_in=12/1/2026")
    assert letter.status_code == status


@pytest.mark.parametrize(
    ("query", "may_be_short", "may_be_reviewed"),
    [
        ("billed=28.63&moved_in=2026-08-24", False, True),
        ("billed=28.63&moved_in=2026-08-25", False, False),
        ("billed=28.63&moved_in=2026-10-23", False, False),
        ("billed=28.63&moved_in=2026-10-24", True, False),
        ("billed=28.63&moved_in=2026-10-24&days=30", False, False),
        ("billed=28.63&account=new", True, True),
        ("billed=75&account=new", False, False),
        ("billed=28.63&average=7000", False, False),
    ],
)
def test_a_newcomers_lower_bill_gets_a_newcomers_reasons(
    client, query, may_be_short, may_be_reviewed
):
    page = text_of(client.get(f"/cedar-hill/check/?{query}"))
    assert ("A first bill may be for only part" in page) == may_be_short
    assert ("If your account has had a review" in page) == may_be_reviewed


@pytest.mark.parametrize(
    ("account", "moved_in", "is_said"),
    [
        ("established", "12/1/2026", True),
        ("established", "6/1/2020", False),
        ("new", "6/1/2020", True),
        ("new", "12/1/2026", False),
    ],
)
def test_a_date_never_overrules_an_answer_in_silence(client, account, moved_in, is_said):
    check = client.get(f"/cedar-hill/check/?billed=45&account={account}&moved_in={moved_in}")
    page = text_of(client.get(link_in(check, "I just moved in")))
    assert ("We now go by the date" in page) == is_said


@pytest.mark.parametrize(("day", "is_early"), [("2026-11-30", True), ("2026-12-01", False)])
def test_the_api_questions_a_bill_from_before_service_began(estimate, day, is_early):
    answer = estimate("cedar-hill", f"billed=75&date={day}&moved_in=2026-12-01")
    assert ("moved_in" in codes(answer["notes"])) == is_early
    assert answer["check"]["worth_a_review"] != is_early


@pytest.mark.parametrize("winter", ["entry=billed", "average=3000"])
@pytest.mark.parametrize(("moved_in", "is_said"), [("2025-11-15", False), ("2025-11-16", True)])
def test_service_all_winter_is_questioned_if_the_date_rules_it_out(
    client, estimate, winter, moved_in, is_said
):
    query = f"billed=40&account=established&{winter}&moved_in={moved_in}"
    page = text_of(client.get(f"/kirby/check/?{query}"))
    assert ("but your first day of service" in page) == is_said
    assert ("moved_in" in codes(estimate("kirby", query)["notes"])) == is_said


def test_last_years_average_is_not_priced_for_an_account_that_had_none(client, estimate):
    query = "entry=billed&billed=52.09&last_average=4000&moved_in=2025-06-01"
    assert NO_WINTER in text_of(client.get(f"/kirby/check/?{query}"))
    assert "new_last_year" in codes(estimate("kirby", query)["notes"])


@pytest.mark.parametrize(("moved_in", "has_letter"), [("2025-11-15", True), ("2025-11-16", False)])
def test_no_letter_rests_on_a_winter_that_the_date_rules_out(
    client, estimate, moved_in, has_letter
):
    query = f"billed=45&average=3000&account=established&moved_in={moved_in}"
    assert (client.get(f"/kirby/review/?{query}").status_code == 200) == has_letter
    assert estimate("kirby", query)["check"]["worth_a_review"] == has_letter
    assert typed(client.get(f"/kirby/check/?{query}"))["moved_in"] == moved_in


@pytest.mark.parametrize(
    ("moved_in", "over_year"), [("2025-11-15", "183.96"), ("2025-11-16", None)]
)
def test_no_yearly_amount_rests_on_a_winter_that_the_date_rules_out(
    client, estimate, moved_in, over_year
):
    # This winter gives $36.66, and last year's average gives $51.99: 12 x 15.33.
    winter = "use_dec=3000&use_jan=5000&use_feb=5000&last_average=7330"
    query = f"billed=51.99&{winter}&account=established&moved_in={moved_in}"
    assert estimate("kirby", query)["check"]["over_year"] == over_year
    page = text_of(client.get(f"/kirby/check/?{query}"))
    assert ("$183.96 over the year" in page) == bool(over_year)


@pytest.mark.parametrize("route", ["", "check/", "plan/"])
def test_a_first_day_that_cannot_be_read_can_be_corrected_where_it_is_reported(client, route):
    page = client.get(f"/kirby/{route}?moved_in=13/1/2026&average=4000&carried=1")
    assert "The day your service began: The calendar has no such day" in text_of(page)
    assert typed(page)["moved_in"] == "13/1/2026"


@pytest.mark.parametrize(("day", "is_early"), [("9/30/2026", True), ("10/1/2026", False)])
def test_the_newcomers_page_questions_a_bill_from_before_service_began(client, day, is_early):
    page = text_of(client.get(f"/fountain/new/?moved_in=10/1/2026&date={day}"))
    assert ("Check both dates" in page) == is_early


@pytest.mark.parametrize("route", ["", "check/"])
@pytest.mark.parametrize(("moved_in", "value"), [("15/6/2026", ""), ("", "established")])
def test_a_first_day_that_cannot_be_read_does_not_answer_for_the_resident(
    client, route, moved_in, value
):
    page = client.get(f"/fountain/{route}?moved_in={moved_in}&carried=1")
    assert f'name="account" value="{value}" checked' in page.text


@pytest.mark.parametrize("route", ["", "leak/", "leak/request/"])
@pytest.mark.parametrize(("moved_in", "is_said"), [("2025-11-15", False), ("2025-11-16", True)])
def test_every_answer_on_a_winter_that_the_date_rules_out_says_so(
    client, estimate, route, moved_in, is_said
):
    winter = "use_dec=3000&use_jan=25000&use_feb=5000&leak=jan"
    query = f"{winter}&account=established&moved_in={moved_in}"
    page = text_of(client.get(f"/kirby/{route}?{query}"))
    assert ("but your first day of service is November" in page) == is_said
    assert ("moved_in" in codes(estimate("kirby", query)["notes"])) == is_said


@pytest.mark.parametrize(("day", "is_early"), [("5/31/2026", True), ("6/1/2026", False)])
def test_the_front_page_questions_an_early_bill_and_has_both_dates(client, day, is_early):
    page = client.get(f"/cedar-hill/?moved_in=6/1/2026&date={day}")
    assert ("Check both dates" in text_of(page)) == is_early
    assert ('id="moved_in"' in page.text) == is_early


@pytest.mark.parametrize("route", ["", "new/"])
def test_a_move_that_is_planned_is_no_contradiction(client, route):
    page = text_of(client.get(f"/cedar-hill/{route}?moved_in=2/1/2027"))
    assert "$63.10" in page
    assert "Check both dates" not in page


@pytest.mark.parametrize("route", ["check/", "new/"])
@pytest.mark.parametrize(("day", "has_year"), [("5/31/2026", False), ("6/1/2026", True)])
def test_no_year_has_bills_from_before_service_began(client, route, day, has_year):
    page = client.get(f"/cedar-hill/{route}?moved_in=6/1/2026&date={day}&billed=63.10")
    assert ("See the whole year" in text_of(page)) == has_year


@pytest.mark.parametrize(
    ("query", "is_still_new"),
    [
        # Cedar Hill's winter opens on November 1, and sets the charge from April.
        ("moved_in=11/1/2025&date=3/1/2026", False),
        ("moved_in=11/2/2025&date=3/1/2026", True),
        ("moved_in=6/1/2022&date=3/1/2022", False),
        ("account=new&date=3/1/2025", False),
        ("account=new&date=3/1/2026", True),
    ],
)
def test_only_an_account_that_can_be_new_today_gets_a_request(client, query, is_still_new):
    page = text_of(client.get(f"/cedar-hill/new/?{query}"))
    assert ("Ask for a review" in page) == is_still_new
    assert (client.get(f"/cedar-hill/new/request/?{query}").status_code == 200) == is_still_new


@pytest.mark.parametrize(("moved_in", "has_started"), [("6/1/2025", True), ("6/1/2026", False)])
def test_a_bill_to_come_does_not_put_the_first_average_in_the_past(client, moved_in, has_started):
    page = text_of(client.get(f"/cedar-hill/new/?moved_in={moved_in}&date=12/1/2027"))
    assert ("You have had your own" in page) == has_started
    assert "December 2027, which is still to come" in page
