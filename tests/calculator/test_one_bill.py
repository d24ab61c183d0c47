"""From the sewer amount alone, back to the average or the use behind it."""

import re
from fractions import Fraction

import pytest

from tests.support import bundled_file, codes, headline_of, link_in, load, text_of
from tests.towns import BASE, TOWNS, make_town, water

pytestmark = pytest.mark.usefixtures("bundled", "christmas_eve")

BANDS = [
    {"label": "Small", "kind": "band", "price": "20", "up_to": "4000"},
    {"label": "Medium", "kind": "band", "price": "35", "above": "4000", "up_to": "9000"},
    {"label": "Large", "kind": "band", "price": "50", "above": "9000"},
]
IN_BANDS = make_town(rule={"round_to": "100"}, schedule={"charges": BANDS})


def get_implied(answer):
    assert "check" not in answer
    return tuple(answer["implied"].values())


@pytest.mark.parametrize(
    ("slug", "query", "implied"),
    [
        ("kirby", "billed=50.30", ("7000", "7000", True)),
        ("kirby", "billed=36.66", ("4330", "4330", True)),
        ("kirby", "billed=19.64", ("0", "1000", True)),
        ("kirby", "billed=50.31", ("7000", "7000", False)),
        ("kirby", "billed=50.34", ("7010", "7010", False)),
        ("kirby", "billed=5", ("0", "0", False)),
        ("cedar-hill", "billed=89.35", ("10000", None, True)),
        ("cedar-hill", "billed=120", ("10000", "10000", False)),
        # 6.86 x 2.0007288 is just under 13.725, which would round up.
        ("fountain", "billed=20.61", ("2000", "2000.7288", True)),
        ("fountain", "billed=15", ("2000", "2000", False)),
        ("fountain", "billed=36.25&account=new", ("4280", "4280", True)),
        ("fountain", "billed=40&account=new", ("4280", "4280", False)),
    ],
)
def test_the_volumes_that_give_an_amount(estimate, slug, query, implied):
    assert get_implied(estimate(slug, f"entry=billed&{query}")) == implied


@pytest.mark.parametrize(
    ("town", "billed", "implied"),
    [
        (IN_BANDS, "20", ("0", "4000", True)),
        (IN_BANDS, "35", ("4100", "9000", True)),
        (IN_BANDS, "50", ("9100", None, True)),
        (IN_BANDS, "36", ("9000", "9000", False)),
        (make_town({"maximum": "60"}, {"round_to": "100"}), "60", ("9000", None, True)),
        (make_town({"maximum": "60"}, {"round_to": "100"}), "70", ("9000", "9000", False)),
        (make_town({"minimum": "30"}, {"round_to": "100"}), "30", ("0", "3000", True)),
        (make_town(schedule={"charges": [BASE]}), "15", ("0", None, True)),
        (
            make_town({"round_billed_to": 1000, "billed_rounding": "up"}),
            "50",
            ("7000",) * 2 + (True,),
        ),
    ],
)
def test_bands_limits_and_flat_amounts(estimate, town, billed, implied):
    load(town)
    assert get_implied(estimate("sample", f"entry=billed&billed={billed}")) == implied


def test_the_api_marks_the_average_as_its_own_and_says_what_changed(estimate):
    answer = estimate("kirby", "entry=billed&billed=50.30&last_billed=36.66&include=year,plan,leak")
    assert answer["estimated"] == [{"parameter": "average", "value": "7000"}]
    assert (answer["total"], answer["average"], answer["year"]) == ("50.30", "7000", None)
    assert (answer["jump"]["from_use"], answer["jump"]["from_rates"]) == ("13.64", "0.00")


def test_the_api_needs_the_amount(estimate):
    assert list(estimate("kirby", "entry=billed", 422)["errors"]) == ["billed"]
    query = "entry=billed&billed=90&customer=apartment"
    assert list(estimate("garland", query, 422)["errors"]) == ["units"]


@pytest.mark.parametrize(
    ("path", "headline", "says"),
    [
        (
            "/kirby/check/?billed=50.30&last_billed=36.66",
            "$50.30 is the charge for a winter average of 7,000 gallons a month",
            ["about 21,000 gallons", "$36.66 was the charge for an average of 4,330 gallons"],
        ),
        ("/kirby/?billed=19.64", "average of up to 1,000 gallons", ["up to 3,010 gallons"]),
        ("/fountain/check/?billed=20.61", "of up to 2,000 gallons", ["A lower average costs no"]),
        # 10,000 is billed from 9,995, which is 90% of a third of 33,317.
        ("/cedar-hill/check/?billed=89.35", "10,000 or more", ["33,320 or more", "is dropped"]),
        ("/cedar-hill/check/?billed=63.10", "7,000 gallons", ["A new account pays $63.10 too"]),
        ("/cedar-hill/check/?billed=120", "No water use gives exactly $120.00", ["$89.35"]),
        # 6,000 is 98% of 6,122.
        ("/garland/check/?billed=37.40", "or the use billed on this bill", ["6,122", "24,000"]),
        ("/garland/check/?billed=86.90", "17,000 or more gallons That is the most", ["68,000"]),
        ("/garland/check/?billed=40.55&use=3000", "The most for that use is $23.90", []),
        ("/garland/check/?billed=23.63&use=3000", "the charge for 2,940 gallons", ["3,000"]),
        ("/kirby/check/?billed=36.66&last_average=3000", "4,330", ["a charge of $29.86"]),
        ("/cedarburg/check/?billed=90.50&customer=commercial", "10,000", ["credit meter first"]),
        ("/cedarburg/check/?billed=45.20", "water used on this bill", ["4,000 gallons"]),
        ("/cedarburg/check/?billed=82.95&date=2027-02-10", "water used on this", ["9,000"]),
        ("/kirby/check/?billed=50.30&customer=commercial", "water used on this", ["7,000"]),
    ],
)
def test_the_page_works_back_and_passes_no_judgment(client, path, headline, says):
    response = client.get(path)
    assert headline in headline_of(response)
    assert "doesn’t show that the bill is right" in headline_of(response)
    page = text_of(response)
    assert [words for words in says if words not in page] == []
    assert not re.search("to correct|matches|higher than the rules|Ask for a review", page)


def test_last_years_amount_is_read_at_last_years_rates(client):
    # 6,000 gallons cost 15 + 6 x 5.40, and 8,000 now cost 15 + 8 x 7.55.
    page = text_of(client.get("/cedarburg/check/?billed=75.40&last_billed=47.40&date=2020-07-15"))
    assert "$47.40 was the charge for 6,000 gallons" in page
    assert "More water +$10.80 New rates +$17.20" in page


@pytest.mark.parametrize(
    ("rule", "billing", "billed", "total"),
    [
        ({}, "monthly", "45", 18000),
        ({"factor": "0.8", "add": "1200"}, "monthly", "45", 18000),
        ({"drop_highest": 1}, "monthly", "45", 12000),
        ({"months": ["feb"], "bill_covers": 3}, "monthly", "45", 18000),
        ({"months_billed": 12}, "annual", "375", 18000),
        ({"standard_days": "1", "prorate": True}, "monthly", "45", 18000),
    ],
)
def test_what_the_winter_bills_should_add_up_to(client, rule, billing, billed, total):
    load(make_town(rule=rule, billing=billing))
    page = text_of(client.get(f"/sample/check/?billed={billed}"))
    assert Fraction(re.search(r"should .*? about ([\d,]+)", page)[1].replace(",", "")) == total


def test_no_sum_is_given_where_several_winters_count(client):
    load(make_town(rule={"winters": 3}))
    page = text_of(client.get("/sample/check/?billed=45"))
    assert "add up to" not in page
    assert "from several winters" in page


def test_a_blank_winter_is_not_taken_for_a_new_account(client):
    data = bundled_file("cedar-hill")
    data["schedules"][0]["classes"][0]["average"]["min_bills"] = 3
    load(data)
    assert "$41.23 is the charge for" in headline_of(client.get("/cedar-hill/check/?billed=41.23"))


def test_an_empty_form_has_one_error_and_offers_the_average(client):
    page = client.get("/kirby/check/?typed_in=gal")
    assert re.findall(r'<li><a href="#(\w+)"', page.content.decode()) == ["billed"]
    assert "Your average" in text_of(page)
    assert "Yes, $36.66 matches" in text_of(client.get("/kirby/check/?billed=36.66&average=4330"))


def test_an_amount_alone_gets_no_letter(client):
    assert client.get("/kirby/review/?billed=500").status_code == 302


def test_the_api_says_when_the_use_is_too_low_for_the_amount(estimate):
    for use, is_too_low in ((9990, True), (10000, False)):
        answer = estimate("cedarburg", f"entry=billed&billed=90.50&use={use}")
        assert ("use_too_low" in codes(answer["notes"])) == is_too_low


def test_a_floor_on_each_bill_is_a_floor_on_the_average(client):
    load(make_town(rule={"bill_floor": "2000"}))
    page = text_of(client.get("/sample/check/?billed=25"))
    assert "should be for up to 6,000 gallons" in page
    assert "ask your utility to review it" not in page


def test_where_a_bill_has_other_charges_the_answer_says_that_it_assumes_none(client):
    load(TOWNS["water"])
    assert "only if that amount is for sewer alone" in text_of(
        client.get("/sample/check/?billed=45")
    )


@pytest.mark.parametrize(
    ("billed", "is_near"), [("69.85", True), ("69.83", True), ("69.86", False)]
)
def test_a_cent_is_no_difference(client, billed, is_near):
    # The notice prints $69.85 for 10.60 + 6.77 x 8.75, which is $69.84.
    page = text_of(client.get(f"/cedar-hill/check/?billed={billed}"))
    assert ("$69.84 is the charge for a winter average of 7,770" in page) == is_near
    assert (f"a cent from your ${billed}" in page) == is_near


@pytest.mark.parametrize(
    ("query", "words", "is_said"),
    [
        ("cedarburg/check/?billed=90.50", "a bill due December 24, 2026", True),
        ("cedarburg/check/?billed=90.50&date=12/20/2026", "change near then", False),
        ("cedarburg/check/?billed=90.50&as_of=2026-09-15", "change near then", False),
        ("fountain/check/?billed=3433", "its decimal point", True),
        ("fountain/check/?billed=34.33", "its decimal point", False),
        # 19.64 + 7.9 x 5.11
        ("kirby/check/?billed=60.01&use=8900", "you may be billed as new", True),
        ("kirby/check/?billed=60.01&use=7000", "you may be billed as new", False),
        # 10.40 + 0.98 x 5 x 4.50
        ("garland/check/?billed=32.45&use=5000", "the charge for your use of 5,000", True),
        ("garland/check/?billed=32.45&use=9000", "Look at the water use", False),
        ("garland/check/?billed=32.45", "If you used more than that", True),
        ("garland/check/?billed=86.90", "If you used more than that", False),
    ],
)
def test_the_advice_fits_what_was_typed(client, query, words, is_said):
    assert (words in text_of(client.get(f"/{query}"))) == is_said


def test_at_a_floor_the_estimated_average_is_the_floor(estimate):
    answer = estimate("fountain", "entry=billed&billed=20.61")
    assert answer["estimated"] == [{"parameter": "average", "value": "2000"}]


@pytest.mark.parametrize(("billed", "is_noted"), [("3666", True), ("36.66", False)])
def test_the_api_notes_an_amount_that_needs_too_much_water(estimate, billed, is_noted):
    notes = estimate("kirby", f"entry=billed&billed={billed}")["notes"]
    assert ("unlikely_use" in codes(notes)) == is_noted


@pytest.mark.parametrize(
    ("query", "code"),
    [
        # No summer maximum is under 6,000 gallons, which cost 15 + 6 x 7.55.
        ("billed=60.28&use=9000", "use_too_high"),
        ("billed=60.30&use=9000", None),
        ("billed=82.95&use=9000", None),
        ("billed=82.97&use=9000", "use_too_low"),
    ],
)
def test_the_use_on_the_bill_can_rule_an_amount_out(client, estimate, query, code):
    notes = codes(estimate("cedarburg", f"entry=billed&{query}")["notes"])
    assert [each for each in notes if each.startswith("use_too")] == ([code] if code else [])
    headline = headline_of(client.get(f"/cedarburg/check/?{query}"))
    assert ("The least for that use is $60.30" in headline) == (code == "use_too_high")


def test_a_use_in_another_unit_is_asked_about_and_rules_nothing_out(client, estimate):
    page = text_of(client.get("/garland/check/?billed=40&use=7"))
    assert "You entered 7 gallons, which is unlikely" in page
    assert "No winter average gives" not in page
    assert "unit_slip" in codes(estimate("garland", "entry=billed&billed=40&use=7")["notes"])


@pytest.mark.parametrize(
    ("rounding", "words"),
    # $45 is for 6 CCF. Three bills of 21 average 7, and three of 15 average 5.
    [("down", "18 to 20.99 CCF"), ("up", "15.01 to 18 CCF"), ("half_up", "16.5 to 19.49 CCF")],
)
def test_a_sum_that_rounds_to_another_average_is_left_out(client, rounding, words):
    load(make_town(rule={"round_to": "1", "rounding": rounding}, unit="ccf"))
    assert words in text_of(client.get("/sample/check/?billed=45"))


def test_averages_that_are_too_low_to_count_are_left_out(client):
    home = {"minimum": "30", "new_account": {"basis": "flat", "amount": "45"}}
    load(make_town(home, {"too_low": "1000", "round_to": "100"}))
    assert "average of 1,100 to 3,000 gallons" in headline_of(
        client.get("/sample/check/?billed=30")
    )


@pytest.mark.parametrize("use", ["", "&use=20000"])
def test_a_bill_at_the_cap_is_not_said_to_be_on_its_own_use(client, use):
    load(make_town({"basis": "lesser"}, {"cap": "12000"}))
    page = text_of(client.get(f"/sample/check/?billed=75{use}"))
    assert "12,000 or more gallons" in page
    assert not re.search("billed on it|charge for your use", page)


@pytest.mark.parametrize(
    ("query", "words", "is_said"),
    [
        # 3,030 gallons cost $30.01.
        ("kirby/check/?billed=36.66&last_billed=30", "$30.00 was within a cent of", True),
        ("kirby/check/?billed=36.66&last_billed=30", "billed for more water", True),
        ("kirby/check/?billed=36.66&last_billed=36.67", "billed for less water", False),
        ("kirby/check/?billed=36.66&last_billed=36.71", "billed for less water", True),
        ("cedar-hill/check/?billed=89.35&last_billed=63.10", "A new account paid $63.10", True),
        ("cedar-hill/check/?billed=89.35&last_billed=41.23", "A new account paid", False),
    ],
)
def test_last_years_amount_is_repeated_as_typed(client, query, words, is_said):
    assert (words in text_of(client.get(f"/{query}"))) == is_said


@pytest.mark.parametrize(("day", "year"), [("2027-03-31", 2025), ("2027-04-01", 2026)])
def test_the_bills_to_look_for_have_their_years(client, day, year):
    page = text_of(client.get(f"/kirby/check/?billed=36.66&date={day}"))
    assert f"your December {year}, January {year + 1} and February {year + 1} bills" in page


@pytest.mark.parametrize("amount", ["", "billed=36.66"])
@pytest.mark.parametrize(
    ("link", "field"), [("Your average", "average"), ("Meter readings", "read_start")]
)
def test_the_other_ways_in_work_while_the_winter_is_blank(client, amount, link, field):
    page = client.get(link_in(client.get(f"/kirby/check/?{amount}"), link))
    assert f'type="text" id="{field}"' in page.text
    assert 'id="use_dec"' not in page.text


def test_someone_with_part_of_the_winter_is_told_how_to_do_without_it(client):
    page = text_of(client.get("/kirby/check/?billed=36.66&use_dec=3000&typed_in=gal"))
    assert "January bill. Or clear your other winter numbers" in page


def test_a_new_accounts_amount_is_worked_back_unless_it_is_over_the_cap(client):
    # 10.40 + 0.98 x 5 x 4.50, and at most 10.40 + 9 x 4.50.
    under = headline_of(client.get("/garland/check/?billed=32.45&account=new"))
    assert "$32.45 is the charge for 5,000 gallons" in under
    over = headline_of(client.get("/garland/check/?billed=60&account=new"))
    assert "$50.90" in over
    assert "is the charge for" not in over


def test_winter_use_is_not_offered_as_a_check_where_sewer_does_not_go_by_it(client):
    tiers = [water("4", up_to_average="1")]
    load(make_town({"basis": "actual"}, schedule={"other_charges": tiers}))
    assert "Enter my winter use" not in text_of(client.get("/sample/check/?billed=45"))
    assert "Enter my winter use" in text_of(client.get("/kirby/check/?billed=45"))
