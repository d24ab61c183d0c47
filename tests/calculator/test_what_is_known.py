"""A fact outranks a doubt, and what was said on one page holds on the next."""

import re

import pytest
from icalendar import Calendar

from tests.support import bundled_file, codes, headline_of, letter_of, link_in, load, text_of
from tests.towns import ASSUMED, make_town, water

pytestmark = pytest.mark.usefixtures("bundled", "christmas_eve")

OWN = "use_dec=3000&use_jan=5000&use_feb=5000"
WATER = [
    {"label": "Water base", "kind": "fixed", "price": "12", "service": "water"},
    water("2.83", above="3000", up_to="20000"),
    water("5.66", above="20000"),
]


def write_readings(*dates):
    points = ("start", "nov", "dec", "jan", "feb")
    parts = [
        f"read_{point}={800000 + 5000 * number}&date_{point}={day}"
        for number, (point, day) in enumerate(zip(points, dates, strict=True))
    ]
    return "&".join(parts)


@pytest.mark.parametrize(
    ("billed", "cause"),
    [
        ("80.96", "The winter’s total may have been billed instead of its average."),
        ("17.02", "That amount may be the line “Volume charge” alone"),
        ("73.32", "That amount may cover two billing periods."),
        ("39.10", "The rates here may be out of date"),
    ],
)
def test_an_exact_cause_comes_before_old_rates(client, billed, cause):
    assert headline_of(client.get(f"/kirby/check/?{OWN}&billed={billed}")).startswith(cause)


def test_a_unit_chosen_by_mistake_is_asked_about_once(client, estimate):
    query = f"{OWN}&billed=80.96&unit=kgal"
    answer = estimate("kirby", query)
    assert "unit" in codes(answer["doubts"])
    assert (answer["check"]["over_year"], answer["check"]["worth_a_review"]) == (None, False)

    page = client.get(f"/kirby/check/?{query}")
    assert headline_of(page).startswith("How does your bill count water?")
    assert "over the year" not in text_of(page)
    assert "winter’s total" in headline_of(client.get(link_in(page, "In gallons")))
    assert "How does" not in headline_of(client.get(link_in(page, "In thousands")))


def test_the_whole_bill_is_not_called_the_sewer_bill(client, estimate):
    load(make_town({"new_account": ASSUMED}, schedule={"other_charges": WATER}))
    query = "use_dec=5000&use_jan=5000&use_feb=5000&use=35000&billed=203.34"
    check = estimate("sample", query)["check"]
    assert (check["compared_with"], check["expected"]) == ("whole", "185.01")
    assert (check["difference"], check["over_year"]) == ("18.33", None)

    page = client.get(f"/sample/check/?{query}")
    assert "If $203.34 is your whole bill, it is $18.33 higher" in headline_of(page)
    letter = letter_of(client.get(link_in(page, "Ask for a review")))
    assert "My whole bill was $203.34. The published rates give $185.01" in letter
    assert "for sewer service" not in letter

    as_sewer = client.get(link_in(page, "That amount is for sewer alone"))
    letter = letter_of(client.get(link_in(as_sewer, "Ask for a review")))
    assert "I was billed $203.34 for sewer service. The published rates give $40.00" in letter


@pytest.mark.parametrize("told", ["leak=jan&instead_jan=6700", "instead_jan=6700"])
def test_an_adjusted_bill_is_recognized(client, estimate, told):
    load(make_town({"new_account": ASSUMED}, leak_adjustment="replace"))
    query = f"use_dec=4000&use_jan=16000&use_feb=5200&{told}&billed=41.50"
    check = estimate("sample", query)["check"]
    assert (codes(check["causes"]), check["worth_a_review"]) == (["adjusted"], False)

    page = client.get(f"/sample/check/?{query}")
    assert headline_of(page).startswith("That is the charge as adjusted for the high January bill.")
    assert "Was it a leak?" not in text_of(page)


@pytest.mark.parametrize(("moved_in", "counts"), [("11/15/2026", True), ("11/16/2026", False)])
def test_a_winter_counts_only_for_someone_who_was_there_when_it_opened(client, moved_in, counts):
    moving = client.get(f"/kirby/new/?moved_in={moved_in}")
    winter = client.get(link_in(moving, "This winter<"))
    assert ("does not set your charge" in headline_of(winter)) != counts
    assert ("$" in headline_of(winter)) == counts

    leak = f"moved_in={moved_in}&charge=next&use_dec=20000&leak=dec"
    assert ("$306.60" in text_of(client.get(f"/kirby/leak/?{leak}"))) == counts
    assert (client.get(f"/kirby/leak/request/?{leak}").status_code == 200) == counts


def test_where_part_of_a_winter_can_count_the_price_comes_with_a_warning(client):
    load(make_town({"new_account": ASSUMED}, {"min_bills": 2}))
    page = client.get("/sample/winter/?moved_in=12/10/2026")
    assert "$" in headline_of(page)
    assert "only part of this winter can count" in text_of(page)


@pytest.mark.parametrize(
    ("typed", "says"),
    [
        ("moved_in=12/1/2062", "You entered December 1, 2062, which is a long way off."),
        ("moved_in=1/5/2027", "Your service begins on January 5, 2027."),
        ("moved_in=1/12/2026&lang=es", "12 de enero de 2026"),
        ("moved_in=1/12/2020", "Your service began on January 12, 2020."),
    ],
)
def test_the_move_in_date_is_shown_as_it_was_understood(client, typed, says):
    assert says in text_of(client.get(f"/kirby/new/?{typed}"))


def test_readings_from_another_season_are_asked_about(client, estimate):
    query = write_readings("5/11/2026", "6/11/2026", "7/11/2026", "8/11/2026", "9/11/2026")
    answer = estimate("cedar-hill", query)
    assert "reading_dates" in codes(answer["doubts"])
    assert "outside_window" in codes(answer["notes"])

    page = client.get(f"/cedar-hill/?{query}")
    assert "November bill is dated June 11, 2026" in headline_of(page)
    assert "$" not in headline_of(page)
    assert "a month" in headline_of(client.get(link_in(page, "Yes, use these readings")))


@pytest.mark.parametrize(
    ("dates", "is_asked"),
    [
        (("9/20/2025", "10/20/2025", "11/20/2025", "12/20/2025", "1/20/2026"), False),
        (("8/20/2025", "9/20/2025", "10/20/2025", "11/20/2025", "12/20/2025"), True),
        (("11/2/2025", "12/2/2025", "1/2/2026", "2/2/2026", "3/2/2026"), False),
        (("12/2/2025", "1/2/2026", "2/2/2026", "3/2/2026", "4/2/2026"), True),
    ],
)
def test_a_reading_may_be_a_month_from_its_bill(estimate, dates, is_asked):
    doubts = estimate("cedar-hill", write_readings(*dates))["doubts"]
    assert ("reading_dates" in codes(doubts)) == is_asked


def test_a_mistake_in_another_pages_question_does_not_stop_this_one(client):
    page = client.get(f"/kirby/check/?{OWN}&billed=36.66&leak=jul&own_1=x")
    assert "Yes, $36.66 matches" in headline_of(page)
    assert "to correct" not in text_of(page)


def test_cedarburgs_newcomer_is_told_how_winter_bills_are_charged(client, on_day):
    for today in ("2026-12-24", "2027-02-10"):
        on_day(today)
        page = text_of(client.get("/cedarburg/new/?moved_in=12/10/2026"))
        assert "Bills from January to May are for all the water you use." in page


def test_one_day_is_not_called_days(client):
    load(make_town(rule={"standard_days": "30", "prorate": True}))
    query = f"{OWN}&days_dec=1&days_jan=30&days_feb=30&days=1"
    page = text_of(client.get(f"/sample/?{query}"))
    assert "This bill has 1 day," in page
    assert not re.search(r"\b1 days", page)


def test_each_date_in_the_calendar_file_has_an_alarm(client):
    events = Calendar.from_ical(client.get("/kirby/reminder.ics").content).walk("VEVENT")
    assert [len(event.walk("VALARM")) for event in events] == [1, 1, 1]


@pytest.mark.parametrize("slug", ["kirby", "cedar-hill", "garland", "cedarburg", "fountain"])
def test_the_first_page_and_the_notice_say_why_winter_counts(client, slug):
    lead = re.search(r'id="lead">([^<]*)', client.get(f"/{slug}/").content.decode())[1]
    assert "winter average" in lead
    assert lead in text_of(client.get(f"/{slug}/notice/"))
    assert "fix any leak" in text_of(client.get(f"/{slug}/winter/"))


@pytest.mark.parametrize("query", ["customer=commercial", "account=new"])
def test_an_account_with_no_average_is_not_told_that_it_has_one(client, query):
    assert "Sewers have no meter" not in text_of(client.get(f"/kirby/?{query}"))


def test_the_utilitys_own_words_are_used_where_residents_need_them(client):
    details = {
        "intro": "Our <own> intro.",
        "intro_es": "Nuestra introducción.",
        "winter_tips": "Turn off <all> sprinklers.",
        "usage_url": "https://www.example.gov/portal",
        "name_on_bill": "Waste<water>",
    }
    load(bundled_file("kirby") | details)
    expected = {
        "": ["Our <own> intro.", "Find your old bills"],
        "?lang=es": ["Nuestra introducción."],
        f"?{OWN}": ["“Waste<water>”"],
        "check/": ["“Waste<water>”", "Find your old bills"],
        "winter/": ["Turn off <all> sprinklers."],
        "history/": ["Find your old bills"],
        "notice/": ["Our <own> intro.", "Turn off <all>", "“Waste<water>”", details["usage_url"]],
    }
    for route, phrases in expected.items():
        page = text_of(client.get(f"/kirby/{route}"))
        assert [phrase for phrase in phrases if phrase not in page] == [], route


def test_a_winter_that_is_still_open_is_not_said_to_be_over(client):
    page = client.get("/cedarburg/new/?moved_in=11/20/2026&date=2027-01-20")
    assert "began in time for this winter to count. Bills from January to May" in headline_of(page)


@pytest.mark.parametrize(
    ("billed", "is_doubted"), [("3666", True), ("1833", True), ("1832", False), ("3666.00", False)]
)
def test_an_amount_may_have_lost_its_decimal_point(estimate, billed, is_doubted):
    answer = estimate("kirby", f"{OWN}&billed={billed}")
    assert ("billed" in codes(answer["doubts"])) == is_doubted
    assert answer["check"]["worth_a_review"] != is_doubted


def test_either_amount_can_be_chosen(client):
    page = client.get(f"/kirby/check/?{OWN}&billed=3666")
    assert "Yes, $36.66 matches" in headline_of(client.get(link_in(page, r"\$36\.66")))
    assert "$3,629.34" in headline_of(client.get(link_in(page, r"\$3,666\.00")))


def test_a_cause_is_named_while_the_days_are_still_lacking(client):
    bills = "use_nov=3000&use_dec=3000&use_jan=3000&use_feb=3000&calendar_days=1"
    page = client.get(f"/cedar-hill/check/?{bills}&billed=63.10")
    assert "We need more" in headline_of(page)
    assert "The account may have been billed as new." in text_of(page)


@pytest.mark.parametrize(("slug", "is_on_use"), [("kirby", True), ("fountain", False)])
def test_a_leak_can_still_cost_a_new_account_that_pays_on_its_use(client, slug, is_on_use):
    page = client.get(f"/{slug}/leak/?moved_in=12/20/2026&use_dec=30000&charge=next")
    assert "This winter does not set your charge" in headline_of(page)
    assert ("can still raise the bill" in headline_of(page)) == is_on_use


@pytest.mark.parametrize("season", [[], ["apr", "may", "jun"]])
def test_new_rates_name_the_month_if_a_season_makes_it_matter(client, season):
    town = make_town()
    now = town["schedules"][0]
    later_home = now["classes"][0] | {"season": season}
    town["schedules"].append(now | {"effective": "2027-04-01", "classes": [later_home]})
    load(town)
    headline = headline_of(client.get("/sample/plan/?average=5000&use=10000"))
    assert ("for a bill in December" in headline) == bool(season)


@pytest.mark.parametrize("query", [f"{OWN}&billed=90", "entry=billed&billed=90"])
def test_a_whole_bill_is_not_judged_by_sewer_rates_alone(client, query):
    response = client.get(f"/api/v1/utilities/kirby/estimate/?{query}&billed_is=whole")
    assert list(response.json()["errors"]) == ["billed_is"]
    page = text_of(client.get(f"/kirby/check/?{query}&billed_is=whole"))
    assert "Only sewer charges are on file here." in page
    assert "higher" not in page
    assert client.get(f"/kirby/review/?{query}&billed_is=whole").status_code == 302


def test_usual_use_in_another_unit_casts_no_doubt_on_the_bills(estimate):
    answer = estimate("kirby", "charge=next&projection=1&use_dec=3000&usual=6")
    likeliest = answer["doubts"][0]["options"][0]
    # The mean of 3,000, 6,000 and 6,000 is 5,000: 19.64 + 4 x 5.11.
    assert (likeliest["parameters"], likeliest["total"]) == ({"usual": "6 kgal"}, "40.08")
    assert codes(answer["notes"]).count("unit_slip") == 1


def test_last_winters_leak_is_not_priced_for_an_account_that_is_new(client):
    query = "account=new&use_dec=20000&use_jan=4000&use_feb=4000&leak=dec&charge=now"
    headline = headline_of(client.get(f"/kirby/leak/?{query}"))
    assert "The winter of December 2025 to February 2026 did not set your charge" in headline
    assert client.get(f"/kirby/leak/request/?{query}").status_code == 302


def test_this_winters_leak_is_priced_for_a_new_account_with_its_condition(client):
    query = "use_dec=20000&leak=dec&charge=next"
    assert "$306.60" in headline_of(client.get(f"/kirby/leak/?{query}&account=new"))
    condition = "assume that my service began by November 15, 2026"
    assert condition in letter_of(client.get(f"/kirby/leak/request/?{query}&account=new"))
    assert condition not in letter_of(client.get(f"/kirby/leak/request/?{query}"))


def test_someone_who_came_in_summer_is_not_told_that_this_winter_does_not_count(client):
    check = client.get("/kirby/check/?billed=50&moved_in=6/1/2026")
    leak = client.get(link_in(check, "I had a leak"))
    assert "December 2026" in text_of(leak)
    assert "not set your charge" not in text_of(leak)

    last = headline_of(client.get(link_in(leak, "Last winter")))
    assert "February 2026 did not set your charge" in last
    assert "sets your charge from April 2027" in last


@pytest.mark.parametrize("rule", [{}, {"min_bills": 2}])
@pytest.mark.parametrize(
    ("moved_in", "says"),
    [
        ("12/24/2026", "Your service began on December 24, 2026."),
        ("12/25/2026", "Your service begins on December 25, 2026."),
        ("12/1/2062", "You entered December 1, 2062, which is a long way off."),
    ],
)
def test_this_winters_page_repeats_the_move_in_date_in_its_own_tense(client, rule, moved_in, says):
    load(make_town({"new_account": ASSUMED}, rule))
    assert says in text_of(client.get(f"/sample/winter/?moved_in={moved_in}"))


def test_saying_outright_that_the_account_is_established_holds_on_the_leak_page(client):
    query = "moved_in=6/1/2026&use_dec=3000&use_jan=20000&use_feb=3000&charge=now"
    assert "$" not in headline_of(client.get(f"/kirby/leak/?{query}"))
    # 12 x (58.83 - 29.86)
    assert "$347.64" in headline_of(client.get(f"/kirby/leak/?{query}&account=established"))


@pytest.mark.parametrize(("day", "has_a_ceiling"), [("2027-05-31", False), ("2027-06-01", True)])
def test_a_new_account_is_promised_a_ceiling_only_in_season(client, day, has_a_ceiling):
    page = text_of(client.get(f"/cedarburg/?account=new&date={day}"))
    assert ("Leave it blank to see the most" in page) == has_a_ceiling
