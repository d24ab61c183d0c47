"""A clerk can enter the rules for new accounts, and an average that only water tiers go by."""

import pytest

from tests.staff.clerk import open_rates
from tests.staff.test_every_key import find_rule_link


@pytest.fixture
def correction(publisher, elm):
    elm()
    return open_rates(publisher, "elm").press("Correct the rates")


def change(page, rule, **typed):
    return page.open(find_rule_link(page, rule)).save(**typed)


def add_tier(page, **typed):
    tier = {"label": "Over the average", "service": "water", "kind": "volume", "per": "1,000"}
    return page.follow("Add a charge").press("Add", price="7", above_average="1", **tier, **typed)


def test_a_share_and_a_review_for_new_accounts(correction, estimate):
    page = change(
        correction,
        "new-accounts",
        new_account_basis="actual",
        new_account_volume="",
        new_account_factor="80",
        new_account_review_after="4",
    )
    assert "They are billed on 80% of their use. They may ask for a review after bill 4." in page
    page.finish()
    # 14.50 + 8 x 4.50
    assert estimate("elm", "account=new&use=10000")["total"] == "50.50"


def test_a_tier_from_the_average_asks_for_the_winter_of_a_class_on_actual_use(correction, estimate):
    page = change(correction, "basis", basis="actual")
    assert "has no winter average" in add_tier(page)

    add_tier(page, average_months=["dec", "jan"]).finish()
    answer = estimate("elm", "use_dec=3000&use_jan=5000&use=10000")
    # Sewer is 14.50 + 10 x 4.50, and water is 6 x 7.
    assert (answer["total"], answer["whole_bill"]["total"]) == ("59.50", "101.50")


def test_the_average_stays_for_the_tier_and_goes_with_it(correction):
    page = change(add_tier(correction), "basis", basis="actual")
    assert "Winter bills" in page
    page = page.follow("Over the average").press("Remove this charge")
    assert not page.errors
    assert "Winter bills" not in page


def test_another_class_on_actual_use_gets_the_average_that_its_tier_needs(correction, estimate):
    page = add_tier(correction).follow("Add a customer class")
    page = page.save("Add", name="School", rules="actual")
    assert "Its winter average sets only the tiers of other charges." in page
    page.finish()
    # Sewer is 14.50 + 10 x 4.50, and water is 6 x 7.
    answer = estimate("elm", "customer=school&average=4000&use=10000")
    assert (answer["total"], answer["whole_bill"]["total"]) == ("59.50", "101.50")


def test_terms_for_new_accounts_say_that_they_stop_with_the_season(correction):
    page = change(correction, "new-accounts", new_account_factor="80")
    assert "Outside the season" not in page
    page = page.follow("Summer only").save(season=["jun", "jul"])
    assert "Outside the season, they are billed like any other account." in page
