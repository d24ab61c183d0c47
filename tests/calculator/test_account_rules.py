"""Rules for accounts that need fewer figures, or other ones, than a home with an average does."""

import pytest

from rates.ratefile.text import RateFileError
from tests.support import load, parsed, text_of
from tests.towns import BASE, SUMMER, make_town, water

pytestmark = pytest.mark.usefixtures("bundled", "christmas_eve")

FACTOR = {"basis": "lesser", "new_account": {"factor": "0.8", "cap": "12000"}}
TIERS = [water("4", up_to_average="1"), water("7", above_average="1")]
BUSINESS = {"basis": "actual", "actual_factor": "0.8"}


@pytest.mark.parametrize(
    ("home", "query", "total"),
    [
        (FACTOR, "average=4000&use=2000", "25.00"),
        (FACTOR, "account=new&use=2000", "23.00"),
        (FACTOR, "account=new&use=15000", "75.00"),
        (FACTOR, "account=new&use=14000", "71.00"),
        (FACTOR | {"season": SUMMER}, "account=new&use=2000", "25.00"),
        ({"basis": "lesser", "actual_factor": "0.9"}, "account=new&use=2000", "24.00"),
        (
            {"basis": "lesser", "actual_factor": "0.9", "new_account": {"factor": "1"}},
            "account=new&use=2000",
            "25.00",
        ),
    ],
)
def test_a_new_account_can_pay_on_a_share_of_its_own(estimate, home, query, total):
    load(make_town(home))
    assert estimate("sample", query)["total"] == total


def test_the_rates_page_gives_the_new_accounts_share_to_new_accounts_alone(client):
    load(make_town(FACTOR))
    page = text_of(client.get("/sample/rates/"))
    assert "When you use less than that, you are billed for the water you use." in page
    assert "own winter average, you are billed for 80% of the water you use." in page


@pytest.mark.parametrize("winter", ["average=4000", "use_dec=3000&use_jan=4000&use_feb=5000"])
def test_a_class_on_actual_use_can_have_water_tiers_from_an_average(client, estimate, winter):
    load(make_town(BUSINESS, schedule={"other_charges": TIERS}))
    answer = estimate("sample", f"{winter}&use=20000")
    # Sewer is 15 + 16 x 5, and water is 4 x 4 + 16 x 7.
    assert (answer["total"], answer["whole_bill"]["total"]) == ("95.00", "223.00")
    assert "$223.00" in text_of(client.get(f"/sample/?{winter}&use=20000"))


def test_such_a_class_gets_its_sewer_bill_with_no_winter(client, estimate):
    load(make_town(BUSINESS, schedule={"other_charges": TIERS}))
    answer = estimate("sample", "use=20000&include=year,leak,timing")
    assert (answer["total"], answer["whole_bill"], answer["timing"]) == ("95.00", None, None)
    assert "I had a leak" not in text_of(client.get("/sample/"))
    assert "No winter sets the sewer charge" in text_of(client.get("/sample/winter/"))


@pytest.mark.parametrize(
    "town",
    [
        make_town(BUSINESS),
        make_town(BUSINESS, schedule={"other_charges": [water("4")]}),
    ],
)
def test_an_average_that_nothing_goes_by_is_refused(town):
    with pytest.raises(RateFileError, match=r"classes\[0\].average: Has no effect"):
        parsed(town)


def test_a_flat_rate_is_not_asked_for_its_use(client, estimate):
    flat = {"charges": [BASE | {"price": "66.38"}]}
    load(make_town({"basis": "actual", "average": None}, schedule=flat))
    assert estimate("sample", "")["total"] == estimate("sample", "use=9000")["total"] == "66.38"

    page = client.get("/sample/")
    assert "$66.38 a month" in text_of(page)
    assert b'name="use"' not in page.content
    assert "matches" in text_of(client.get("/sample/check/?billed=66.38"))
    assert "Fee table" not in text_of(client.get("/sample/rates/"))
    for route in ("rates/", "block/", "notice/"):
        assert "water you use." not in text_of(client.get(f"/sample/{route}")).replace(
            "however much water you use.", ""
        )


@pytest.mark.parametrize(("use", "total"), [(5000, "52.75"), (6000, "60.30"), (6001, None)])
def test_a_bill_within_cedarburgs_floor_needs_no_winter(estimate, use, total):
    answer = estimate("cedarburg", f"use={use}", 200 if total else 422)
    assert answer.get("total") == total


def test_a_floor_settles_nothing_where_the_average_can_lapse(estimate):
    home = {"basis": "lesser", "new_account": {"basis": "flat", "amount": "99"}}
    load(make_town(home, {"floor": "6000", "too_low": "100"}))
    assert "use_dec" in estimate("sample", "use=5000", 422)["errors"]


def test_cedarburg_checks_a_small_bill_with_no_winter(client):
    page = text_of(client.get("/cedarburg/check/?billed=52.75&use=5000"))
    assert "Yes, $52.75 matches" in page


@pytest.mark.parametrize(
    ("home", "is_limited"),
    [(FACTOR | {"season": SUMMER}, True), (FACTOR, False), ({"season": SUMMER}, False)],
)
def test_terms_for_new_accounts_name_their_season(client, home, is_limited):
    load(make_town(home))
    terms = text_of(client.get("/sample/notice/")).partition("Until you have your own")[2]
    assert ("That applies to bills from April" in terms) == is_limited


def test_a_skipped_share_is_not_called_a_forgotten_average(estimate):
    load(make_town(FACTOR))
    check = estimate("sample", "account=new&use=10000&billed=65")["check"]
    assert [cause["code"] for cause in check["causes"]] == ["rule_left_out"]


def test_half_of_an_optional_winter_holds_up_only_the_whole_bill(client, estimate):
    load(make_town(BUSINESS, schedule={"other_charges": TIERS}))
    answer = estimate("sample", "use=20000&use_dec=4000")
    assert (answer["total"], answer["whole_bill"]) == ("95.00", None)
    assert "Enter all of your winter bills" in text_of(
        client.get("/sample/?use=20000&use_dec=4000")
    )
    assert "something to correct" in text_of(client.get("/sample/?use=20000&use_dec=four"))


def test_a_class_on_actual_use_is_never_said_to_be_billed_as_new(client):
    load(make_town(BUSINESS, {"min_bills": 2, "too_low": "500"}, schedule={"other_charges": TIERS}))
    page = text_of(client.get("/sample/rates/"))
    assert "With fewer, you have no average." in page
    assert "billed as" not in page
    assert "Which bills were high?" not in text_of(client.get("/sample/leak/"))


@pytest.mark.parametrize(("use", "status"), [(5999, 200), (6000, 422)])
def test_use_at_the_floor_needs_the_winter_where_only_a_share_is_billed(client, use, status):
    # At the floor, the bill is for all 6,000 on the lowest average, and for 90% on any other.
    load(make_town({"basis": "lesser", "actual_factor": "0.9"}, {"floor": "6000"}))
    assert client.get(f"/api/v1/utilities/sample/estimate/?use={use}").status_code == status
