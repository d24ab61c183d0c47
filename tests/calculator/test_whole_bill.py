"""The whole bill, for residents and in the API. The sewer's figures stay the sewer's."""

import re

import pytest

from rates.ratefile.text import RateFileError
from tests.larger_utilities import band, choice, fixed, volume
from tests.support import codes, load, parsed, text_of
from tests.whole_bills import (
    clean_water_services,
    irving,
    of,
    san_mateo,
    santa_rosa,
    wildwood,
    with_others,
)

SANTA_ROSA = "average=1700&use=23000"


@pytest.fixture
def api(client, db):
    def get(data, query, status=200):
        load(data)
        response = client.get(f"/api/v1/utilities/sample/estimate/?{query}")
        assert response.status_code == status
        return response.json()

    return get


@pytest.mark.parametrize(
    ("data", "query", "services", "total"),
    [
        (irving(), "average=5000&use=7000", {"sewer": "17.30", "water": "29.78"}, "47.08"),
        (
            santa_rosa(),
            SANTA_ROSA,
            {"sewer": "39.97", "water": "146.36", "other": "3.00"},
            "189.33",
        ),
        (
            wildwood(),
            "use=3000",
            {"sewer": "38.69", "water": "16.84", "tax": "0.84", "trash": "19.98"},
            "76.35",
        ),
        (
            clean_water_services(),
            "average=16",
            {"sewer": "103.90", "stormwater": "21.10"},
            "125.00",
        ),
        # With an average of nothing, the first tier is empty and not endless: 9.85 + 5 x 5.24.
        (
            santa_rosa(),
            "average=0&use=5000",
            {"sewer": "19.57", "water": "36.05", "other": "3.00"},
            "58.62",
        ),
    ],
)
def test_real_bills(api, data, query, services, total):
    answer = api(data, query)
    whole = answer["whole_bill"]
    assert {each["service"]: each["total"] for each in whole["services"]} == services
    assert (whole["total"], answer["total"]) == (total, services["sewer"])
    assert whole["services"][0]["charges"] == answer["charges"]


@pytest.mark.parametrize(
    "query", ["use_nov=9&use_dec=7&use_jan=6&use_feb=6&use_mar=7", "average=7"]
)
def test_a_yearly_bill_is_twelve_times_a_months_average(api, query):
    answer = api(san_mateo(), query)
    assert (answer["average"], answer["billed_volume"], answer["total"]) == ("7", "84", "760.20")
    assert (answer["steps"][-1]["label"], answer["steps"][-1]["working"]) == (
        "Times 12 months",
        "7 × 12",
    )
    assert answer["whole_bill"] is None


@pytest.mark.parametrize(
    ("query", "says"),
    [
        ("average=1700", "Enter the water use on this bill to see"),
        ("account=new&use=5000", "priced from a winter average, and these numbers give none"),
    ],
)
def test_the_sewer_bill_stands_where_the_whole_one_cannot(api, client, query, says):
    answer = api(santa_rosa(), query)
    page = text_of(client.get(f"/sample/?{query}"))
    assert (answer["whole_bill"], f"${answer['total']}" in page, says in page) == (None, True, True)


def test_a_use_that_only_the_whole_bill_reads_is_still_checked(api, client):
    assert list(api(santa_rosa(), "average=1700&use=x", 422)["errors"]) == ["use"]
    assert "$39.97" in text_of(client.get("/sample/?average=1700&use=x"))


def test_use_is_asked_for_only_where_it_is_needed(client, db):
    for data, is_asked in ((clean_water_services(), False), (irving(), True)):
        load(data)
        assert (b'name="use"' in client.get("/sample/").content) == is_asked


def test_out_of_season_a_winter_that_was_typed_still_sets_the_tiers(api):
    data = santa_rosa()
    data["schedules"][0]["classes"][0]["season"] = ["apr", "may"]
    # Sewer is 19.57 + 23 x 12.00.
    assert api(data, f"{SANTA_ROSA}&date=2026-07-15")["whole_bill"]["total"] == "444.93"
    assert api(data, "use=23000&date=2026-07-15")["whole_bill"] is None


def test_the_page_gives_each_line_with_its_sum(client, db):
    load(santa_rosa())
    response = client.get(f"/sample/?{SANTA_ROSA}")
    assert (
        "Your whole bill Sewer 21.1% $39.97 Water 77.3% $146.36 Water base $9.85 "
        "Tier 1 1,700 ÷ 1,000 × $4.55 $7.74 Tier 2 8,000 ÷ 1,000 × $5.24 $41.92 "
        "Tier 3 13,300 ÷ 1,000 × $6.53 $86.85 Other services 1.6% $3.00 Backflow $3.00 "
        "Whole bill $189.33 For 23,000 gallons used on this bill."
    ) in text_of(response)
    assert b'<rect class="water" x="21.11%" width="77.3%"' in response.content
    assert "Su factura completa Alcantarillado" in text_of(
        client.get(f"/sample/?{SANTA_ROSA}&lang=es")
    )
    assert (
        "Tier 2 $5.24 per 1,000 gallons, above your winter average, "
        "up to your winter average plus 8,000 gallons"
    ) in text_of(client.get("/sample/rates/"))


@pytest.mark.parametrize("page", ["?average=4330", "check/?average=4330&billed=90", "rates/"])
def test_a_utility_with_no_other_charges_says_nothing_of_them(client, bundled, page):
    assert not re.search("(?i)your whole bill|rest of your", text_of(client.get(f"/kirby/{page}")))


@pytest.mark.parametrize(
    ("query", "says", "causes", "is_worth_a_review"),
    [
        (f"{SANTA_ROSA}&billed=189.33", "$189.33 matches your whole bill", ["whole_bill"], False),
        (f"{SANTA_ROSA}&billed=195", "If $195.00 is your whole bill, it is $5.67 higher", [], True),
        (f"{SANTA_ROSA}&billed=195&billed_is=whole", "Your whole bill is $5.67 higher", [], True),
        (f"{SANTA_ROSA}&billed=195&billed_is=sewer", "It is $155.03 higher", [], True),
        (f"{SANTA_ROSA}&billed=45", "It is $5.03 higher than the rules give", [], True),
        ("average=1700&billed=189.33", "Is $189.33 your whole bill?", [], False),
        # With no water used the whole bill is $52.82, so a smaller amount cannot be the whole.
        ("average=1700&billed=52.81", "It is $12.84 higher", [], True),
        ("average=1700&billed=52.82", "Is $52.82 your whole bill?", [], False),
    ],
)
def test_the_check_knows_the_whole_bill(api, client, query, says, causes, is_worth_a_review):
    check = api(santa_rosa(), query)["check"]
    assert (codes(check["causes"]), check["worth_a_review"]) == (causes, is_worth_a_review)
    assert says in text_of(client.get(f"/sample/check/?{query}"))
    is_for_sewer = says.startswith("It is")
    assert (check["over_year"] is not None) == is_for_sewer


def test_new_rates_show_the_whole_bill_for_a_stated_use(api, client):
    data, later = irving(), irving()["schedules"][0] | {"effective": "2090-01-01"}
    later["other_charges"][1]["price"] = "5.00"
    data["schedules"].append(later)
    assert api(data, "average=5000&use=7000&include=plan")["plan"][0]["whole_total"] == "48.68"
    page = text_of(client.get("/sample/plan/?average=5000&use=7000"))
    assert "if you use 7,000 gallons on a bill" in page
    assert "Now $47.08 January 2090 $48.68 +$1.60" in page
    assert "if you use 5,000 gallons on a bill" in text_of(client.get("/sample/plan/?average=5000"))


def test_months_answers_days_and_living_units(api):
    data = with_others(
        irving(),
        of("water", fixed("2", months=["jul"]), "Summer"),
        of("water", fixed("4", when={"meter": ["large"]}), "Large meter"),
        of("stormwater", fixed("0.50", per_days=1), "By the day"),
        of("trash", {"kind": "per_living_unit", "price": "100"}, "Carts"),
        of("tax", {"kind": "percent", "price": "10", "of": ["sewer", "water"]}, "Tax"),
    )
    data["schedules"][0]["choices"] = [choice("meter", "small", "large")]

    def total(query):
        whole = api(data, f"average=5000&{query}")["whole_bill"]
        return whole and whole["total"]

    assert total("date=2026-07-31") is None
    assert total("date=2026-08-01&units=1") == "134.03"  # 17.30 + 15 + 100 + 1.73
    assert total("date=2026-07-31&units=2&days=32&choice_meter=large") == "241.63"


def test_bands_from_an_average_of_nothing_do_not_both_apply(api):
    bands = band("1", up_to_average=1), band("20", above_average=1)
    data = with_others(irving(), *(of("water", each, "Band") for each in bands))
    totals = [api(data, f"average=0&use={use}")["whole_bill"]["total"] for use in (0, 1)]
    assert totals == ["7.62", "26.62"]


TAX = of("tax", {"kind": "percent", "price": "5", "of": ["water"]}, "Tax")


@pytest.mark.parametrize(
    ("data", "charges", "key"),
    [
        (irving(), [of("water", volume("1", above=5, up_to=5), "A")], "up_to"),
        (
            irving(),
            [of("water", volume("1", above_average=2, up_to_average=1), "A")],
            "up_to_average",
        ),
        (
            irving(),
            [of("water", volume("1", above_average=1, up_to_average=1), "A")],
            "up_to_average",
        ),
        (irving(), [TAX, of("water", fixed("1"), "A")], "of"),
        (irving(), [of("water", fixed("1", of=["water"]), "A")], "of"),
        (irving(), [of("water", fixed("1", above_average=1), "A")], "above_average"),
        (wildwood(), [of("water", volume("1", up_to_average=1), "A")], "up_to_average"),
        (irving(), [of("water", fixed("1", classes=["shop"]), "A")], "classes"),
    ],
)
def test_what_cannot_be_worked_is_refused_at_its_key(data, charges, key):
    with pytest.raises(RateFileError, match=rf"other_charges\[0\]\.{key}\b"):
        parsed(with_others(data, *charges))
