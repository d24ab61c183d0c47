"""A new account may ask for a charge that is based on its own bills."""

import pytest

from tests.support import codes, headline_of, letter_of, link_in, load, text_of
from tests.towns import ASSUMED, make_town

pytestmark = pytest.mark.usefixtures("bundled", "christmas_eve")

# The mean is 4,000, of which 90% is 3,600: 10.60 + 2.6 x 8.75.
OWN = "own_1=3000&own_2=4000&own_3=5000&own_4=4000"


@pytest.mark.parametrize(
    ("own", "average", "total"),
    [
        (OWN, "3600", "33.35"),
        ("own_1=3333", "3000", "28.10"),
        # A form sends its blank fields too, and they are not bills of zero.
        ("own_1=3000&own_2=5000&own_3=&own_4=", "3600", "33.35"),
        ("own_1=20000&own_2=22000", "18900", "89.35"),
    ],
)
def test_cedar_hills_estimate(estimate, own, average, total):
    answer = estimate("cedar-hill", f"moved_in=8/10/2026&{own}")
    assert (answer["review"]["average"], answer["review"]["total"]) == (average, total)
    assert (answer["total"], answer["timing"]["review_from"]) == ("63.10", "2026-12-10")


@pytest.mark.parametrize(
    ("billing", "moved_in", "review_from"),
    [
        ("monthly", "2026-12-31", "2027-02-28"),
        ("quarterly", "2026-12-10", "2027-06-10"),
        ("annual", "2026-12-10", "2027-02-10"),
    ],
)
def test_the_date_is_so_many_billing_periods_on(estimate, billing, moved_in, review_from):
    home = {"new_account": ASSUMED | {"review_after": 2}}
    load(make_town(home, {"floor": "2000"}, billing=billing))
    answer = estimate("sample", f"moved_in={moved_in}&own_1=1000")
    assert (answer["timing"]["review_from"], answer["review"]["total"]) == (review_from, "25.00")


def test_only_a_new_account_under_such_a_rule_has_a_review(client, estimate):
    answer = estimate("fountain", f"moved_in=8/10/2026&{OWN}")
    assert ("review" in answer, answer["timing"]["review_from"]) == (False, None)
    assert "review" not in estimate("cedar-hill", f"average=5000&{OWN}")
    for query in (
        "fountain/new/request/?moved_in=8/10/2026",
        "cedar-hill/new/request/?moved_in=8/10/2020",
    ):
        assert client.get(f"/{query}").status_code == 302


def test_the_page_gives_the_date_the_estimate_and_the_request(client):
    page = client.get(f"/cedar-hill/new/?moved_in=8/10/2026&{OWN}")
    text = text_of(page)
    assert "From December 10, 2026, after your first four bills, you can ask" in text
    assert "for those bills $63.10 a month Our estimate after a review $33.35 a month" in text

    request = client.get(link_in(page, "Ask for a review"))
    letter = letter_of(request)
    assert "My service began on August 10, 2026." in letter
    assert (
        "3,000, 4,000, 5,000 and 4,000 gallons. From those, I estimate a charge of $33.35" in letter
    )
    assert "Wait until" not in text_of(request)


def test_a_request_that_is_early_says_when_to_send_it(client):
    page = client.get("/cedar-hill/new/request/?moved_in=12/10/2026")
    assert "Wait until April 10, 2027 to send this." in text_of(page)


@pytest.mark.parametrize(("use", "would_help"), [(7770, True), (7780, False)])
def test_no_request_is_offered_unless_it_would_lower_the_charge(client, use, would_help):
    query = f"moved_in=8/10/2026&own_1={use}"
    assert ("would not lower" in text_of(client.get(f"/cedar-hill/new/?{query}"))) != would_help
    assert (client.get(f"/cedar-hill/new/request/?{query}").status_code == 200) == would_help


def test_an_account_on_its_own_use_gets_an_estimate_before_it_types_that_use(client):
    load(make_town({"new_account": {"review_after": 3}}))
    page = text_of(client.get("/sample/new/?moved_in=8/10/2026&own_1=4000"))
    assert "Our estimate after a review $35.00" in page


def test_a_bill_that_cannot_be_read_is_refused_at_its_field(client, estimate):
    query = "moved_in=8/10/2026&own_1=3000&own_2=lots"
    assert list(estimate("cedar-hill", query, 422)["errors"]) == ["own_2"]
    page = client.get(f"/cedar-hill/new/?{query}")
    assert b'href="#own_2"' in page.content
    assert "Our estimate after" not in text_of(page)


@pytest.mark.parametrize("cap", [{}, {"cap": "8000"}])
def test_a_review_is_compared_with_what_those_same_bills_cost_as_a_new_account(client, cap):
    load(make_town({"new_account": {"factor": "0.7", "review_after": 3} | cap}))
    page = text_of(client.get("/sample/new/?moved_in=9/1/2026&own_1=3000&own_2=5000&use=4000"))
    assert "for those bills $29.00 a month Our estimate after a review $35.00" in page
    assert "would not lower" in page


def test_bills_in_the_wrong_unit_get_no_estimate_until_the_unit_is_settled(client, estimate):
    query = "account=new&own_1=3&own_2=4"
    assert "Our estimate after" not in text_of(client.get(f"/cedar-hill/new/?{query}"))
    assert client.get(f"/cedar-hill/new/request/?{query}").status_code == 302
    assert "unit_slip" in codes(estimate("cedar-hill", query)["notes"])
    assert client.get("/cedar-hill/new/request/?account=new&own_1=3+gallons").status_code == 200


def test_the_check_knows_the_charge_after_a_review(client):
    page = client.get(f"/cedar-hill/check/?billed=33.35&moved_in=6/1/2026&{OWN}")
    assert "after a review" in headline_of(page)


def test_the_cap_is_not_blamed_on_a_step_that_a_new_account_does_not_have(estimate):
    assert estimate("cedar-hill", "billed=89.35&moved_in=9/1/2026")["check"]["causes"] == []


@pytest.mark.parametrize(("moved_in", "is_offered"), [("9/30/2026", True), ("10/1/2026", False)])
def test_no_review_is_offered_once_the_own_average_would_have_started(client, moved_in, is_offered):
    load(make_town({"new_account": ASSUMED | {"review_after": 6}}))
    page = text_of(client.get(f"/sample/new/?moved_in={moved_in}"))
    assert ("A review of your charge" in page) == is_offered


@pytest.mark.parametrize(("moved_in", "has_begun"), [("12/24/2026", True), ("12/25/2026", False)])
def test_there_is_no_request_and_no_year_before_the_move(client, moved_in, has_begun):
    page = text_of(client.get(f"/cedar-hill/new/?moved_in={moved_in}"))
    assert ("Ask for a review" in page, "See the whole year" in page) == (has_begun, has_begun)
    request = client.get(f"/cedar-hill/new/request/?moved_in={moved_in}")
    assert (request.status_code == 200) == has_begun


def test_a_ceiling_is_compared_by_what_those_bills_would_cost(client):
    load(make_town({"basis": "lesser", "new_account": {"factor": "0.8", "review_after": 4}}))
    own = "own_1=2000&own_2=2000&own_3=2000&own_4=20000"
    page = text_of(client.get(f"/sample/new/?moved_in=6/10/2026&{own}"))
    # As new, they are 23, 23, 23 and 95. On an average of 6,500, they are 25, 25, 25 and 47.50.
    assert "As a new account, for those bills $41.00" in page
    assert "After a review, for those bills $30.63" in page


def test_the_page_and_the_letter_say_how_the_bills_lead_to_the_average(client):
    query = "moved_in=8/10/2026&own_1=3000&own_2=4000"
    steps = "3,500 gallons a bill. The rule for winter bills turns that into 3,150 gallons."
    assert steps in text_of(client.get(f"/cedar-hill/new/?{query}"))
    letter = letter_of(client.get(f"/cedar-hill/new/request/?{query}"))
    assert f"{steps} That rule counts 90% of the water." in letter

    load(make_town({"new_account": ASSUMED | {"review_after": 2}}))
    assert "turns that into" not in letter_of(client.get(f"/sample/new/request/?{query}"))


@pytest.mark.parametrize(("count", "is_asked"), [(5, True), (6, False)])
def test_own_bills_are_asked_for_only_where_a_review_comes_first(client, count, is_asked):
    load(make_town({"new_account": ASSUMED | {"review_after": count}}))
    assert ('id="own_1"' in client.get("/sample/new/?moved_in=10/10/2026").text) == is_asked


def test_the_request_does_not_claim_that_the_bills_entered_are_all_of_them(client):
    page = client.get("/cedar-hill/new/request/?moved_in=7/1/2026&own_2=3000&own_4=4000")
    assert "I have had bills for 3,000 and 4,000 gallons" in letter_of(page)
    assert "so far" not in letter_of(page)
