"""The site doubts its own assumptions before it doubts the bill."""

import pytest

from calculator.cases import variation
from tests.support import codes, headline_of, link_in, text_of

KIRBY = "use_dec=3000&use_jan=5000&use_feb=5000&as_of=2026-12-24"
FOUNTAIN = "use_dec={}&use_jan={}&use_feb={}&as_of=2026-12-24".format
CEDARBURG = "use_jan=4000&use_feb=4000&use_mar=4000&use_apr=4000&use_may=4000&use=9000"


def options(answer, code):
    (doubt,) = [doubt for doubt in answer["doubts"] if doubt["code"] == code]
    return {option["value"]: option["total"] for option in doubt["options"]}


@pytest.mark.parametrize(
    ("slug", "query", "typed", "hundreds"),
    [
        ("fountain", FOUNTAIN(43, 30, 50), "20.61", "35.02"),
        ("kirby", FOUNTAIN(110, 120, 105), "19.64", "71.61"),
        ("garland", "customer=apartment&units=12&use=500", "106.60", "300.24"),
    ],
)
def test_figures_that_may_be_in_hundreds(estimate, slug, query, typed, hundreds):
    answer = estimate(slug, query)
    found = options(answer, "unit")
    assert (answer["total"], found["gal"], found["hgal"]) == (typed, typed, hundreds)
    assert "unit" not in codes(estimate(slug, f"{query}&unit=gal")["doubts"])


@pytest.mark.parametrize(("gallons", "is_doubted"), [(399, True), (400, False)])
def test_a_month_of_under_400_gallons_is_doubted(estimate, gallons, is_doubted):
    answer = estimate("kirby", FOUNTAIN(gallons, gallons, gallons))
    assert ("unit" in codes(answer["doubts"])) == is_doubted


def test_a_bill_that_is_right_in_thousands_is_not_disputed(estimate):
    answer = estimate("fountain", FOUNTAIN(4, 3, 5) + "&billed=34.33")
    assert next(iter(options(answer, "unit").items())) == ("kgal", "34.33")
    assert (answer["check"]["worth_a_review"], answer["check"]["over_year"]) == (False, None)


def test_one_bill_in_another_unit_is_mended_alone(estimate):
    (doubt, _rates) = estimate("kirby", KIRBY.replace("3000", "3"))["doubts"]
    assert doubt["options"][0] == {
        "value": "kgal",
        "total": "36.66",
        "parameters": {"use_dec": "3 kgal"},
    }


def test_last_years_average_may_be_in_the_notices_thousands(estimate):
    assert (
        options(estimate("kirby", KIRBY + "&last_average=4.33"), "last_average")["4330"] == "36.66"
    )
    assert codes(estimate("kirby", KIRBY + "&last_average=4330")["doubts"]) == ["rates"]


def test_last_years_average_may_be_in_gallons_when_the_bills_are_in_thousands(estimate):
    query = "use_dec=3&use_jan=5&use_feb=5&unit=kgal&as_of=2026-12-24&last_average=4330"
    # 4,330 gallons is the notice's own example. A thousand times that is 19.64 + 4,329 x 5.11.
    assert options(estimate("kirby", query), "last_average") == {
        "4330": "36.66",
        "4330000": "22140.83",
    }


def test_a_due_date_that_was_assumed_is_doubted_and_one_that_was_given_is_not(estimate):
    assumed = estimate("cedarburg", CEDARBURG + "&billed=82.95&as_of=2026-12-24")
    assert options(assumed, "date") == {"2027-01-24": "82.95", "2026-12-24": "60.30"}
    assert not assumed["check"]["worth_a_review"]
    given = estimate("cedarburg", CEDARBURG + "&billed=82.95&date=2026-12-24")
    assert (codes(given["doubts"]), given["check"]["worth_a_review"]) == (["rates"], True)


@pytest.mark.parametrize(("billed", "doubts"), [("39.10", ["rates"]), ("36.66", [])])
def test_old_rates_are_doubted_unless_the_bill_matches_them(estimate, billed, doubts):
    assert codes(estimate("kirby", f"{KIRBY}&billed={billed}")["doubts"]) == doubts


def test_an_ordinary_case_is_not_run_a_second_time(estimate, monkeypatch):
    monkeypatch.setattr(variation, "estimate", None)
    monkeypatch.setattr(variation, "read_case", None)
    assert estimate("kirby", KIRBY)["doubts"] == [{"code": "rates", "options": []}]


@pytest.mark.parametrize("usual", ["4000", "4"])
@pytest.mark.usefixtures("bundled", "christmas_eve")
def test_choosing_the_bills_unit_leaves_usual_use_its_meaning(client, usual):
    asked = client.get(f"/kirby/leak/?charge=next&use_dec=20&usual={usual}")
    page = client.get(link_in(asked, "In thousands of gallons"))
    # The average goes from 4,000 to 9,330 gallons: 12 x (62.21 - 34.97).
    assert "$326.88" in headline_of(page)


@pytest.mark.parametrize(("usual", "is_said"), [("4000", True), ("4", False)])
@pytest.mark.usefixtures("bundled", "christmas_eve")
def test_an_impossible_usual_use_is_questioned_when_no_bill_stands_out(client, usual, is_said):
    page = client.get(f"/kirby/leak/?use_dec=5&use_jan=4&use_feb=4&unit=kgal&usual={usual}")
    assert ("You entered 4,000,000 gallons" in text_of(page)) == is_said


def test_the_winters_unit_is_asked_about_apart_from_this_bills_use(estimate):
    winter = "use_dec=6&use_jan=6&use_feb=6&use_mar=6&date=2026-12-24"
    answer = estimate("garland", f"billed=32.45&{winter}&use=5000")
    # The use is under the average, and 98% of it is billed: 10.40 + 4.9 x 4.50.
    assert options(answer, "unit")["kgal"] == "32.45"
