from datetime import date
from fractions import Fraction

import pytest

from rates.inputs.dates import read_date
from rates.inputs.numbers import Unreadable, read_count, read_money, read_volume
from tests.support import CEDAR_HILL_READINGS, CEDARBURG, KIRBY, codes, load, rate_file


@pytest.mark.parametrize(
    "typed",
    [
        "4500",
        "4,500",
        "4 500",
        "4\xa0500",
        "4,500.0",
        "4,500 gal",
        "4500gallons",
        "4.5k",
        " 4500 ",
        "４５００",
        "\u200b4500",
    ],
)
def test_ordinary_spellings(typed):
    assert read_volume(typed, "gal") == (4500, "gal")


@pytest.mark.parametrize(
    ("typed", "says"),
    [
        ("4,5", "more than one way"),
        ("4.500", "4,500"),
        ("4.500,00", "more than one way"),
        ("45,00", "more than one way"),
        ("4 5", "more than one way"),
        ("-1", "negative"),
        ("lots", "in digits"),
        ("1e3", "in digits"),
        ("NaN", "in digits"),
        ("10³", "in digits"),
        ("1000000001", "1,000,000,000"),
        ("1" * 41, "40 characters"),
    ],
)
def test_ambiguous_or_impossible_volumes(typed, says):
    with pytest.raises(Unreadable, match=says):
        read_volume(typed, "gal")


def test_three_places_are_plain_in_a_large_unit_and_a_figure_may_name_its_own():
    assert read_volume("4.500", "kgal") == (Fraction(9, 2), "kgal")
    assert read_volume("6 CCF", "gal") == (6, "ccf")


def test_money_and_counts():
    assert read_money("$36.66") == Fraction(3666, 100)
    assert read_count("30 days", 400) == 30
    for read in (
        lambda: read_money("36,66"),
        lambda: read_money("36.666"),
        lambda: read_count("0", 400),
    ):
        with pytest.raises(Unreadable):
            read()


@pytest.mark.parametrize(
    "typed",
    ["2021-02-11", "2/11/2021", "02/11/21", "Feb 11, 2021", "11 Feb 2021", "11 de febrero de 2021"],
)
def test_dates(typed):
    assert read_date(typed) == date(2021, 2, 11)


@pytest.mark.parametrize("typed", ["13/2/2021", "2/30/2021", "Feb 2021", "0001-01-01", "soon"])
def test_impossible_dates(typed):
    with pytest.raises(Unreadable):
        read_date(typed)


@pytest.mark.parametrize(
    ("slug", "query", "field", "says"),
    [
        ("kirby", "use_dec=3000&use_jan=5000", "use_feb", "February"),
        ("kirby", KIRBY + "&use_dec=4000", "use_dec", "number"),
        ("kirby", KIRBY.replace("2023-04-15", "2023-03-31"), "date", "April 1, 2023"),
        ("kirby", KIRBY + "&customer=farm", "customer", "residential, commercial"),
        ("kirby", KIRBY + "&unit=liters", "unit", "kgal"),
        ("kirby", "account=new", "use", "water use"),
        ("garland", "customer=apartment&use=5", "units", "living units"),
        ("garland", "customer=apartment&use=5&units=10001", "units", "10,000"),
        ("cedarburg", "customer=commercial&use=5&credit=6", "credit", "more than"),
        ("cedar-hill", CEDAR_HILL_READINGS.replace("846831", "842412"), "read_feb", "lower"),
        (
            "cedar-hill",
            CEDAR_HILL_READINGS.replace("2021-02-11", "2020-02-11"),
            "date_feb",
            "later",
        ),
    ],
)
def test_each_error_is_on_its_own_field(estimate, slug, query, field, says):
    errors = estimate(slug, query, 422)["errors"]
    assert list(errors) == [field]
    assert says in errors[field][0]


def test_what_the_case_does_not_need_is_ignored(estimate):
    assert estimate("kirby", KIRBY + "&use=x&days_dec=x&units=x&credit=x")["total"] == "36.66"
    assert estimate("cedarburg", "date=2020-02-01&use=9000&use_jan=x")["total"] == "82.95"


def test_out_of_season_with_no_use_gives_the_summer_maximum(estimate):
    bill = estimate("cedarburg", CEDARBURG + "&date=2020-02-01")
    assert (bill["kind"], bill["total"]) == ("maximum", "75.40")


@pytest.mark.parametrize(
    ("unit", "typed"), [("gal", "3,740"), ("kgal", "3.74"), ("cf", "500"), ("ccf", "5")]
)
def test_any_unit_is_converted_to_the_utilitys(estimate, unit, typed):
    assert estimate("fountain", f"entry=average&average={typed}&unit={unit}")["average"] == "3740"


def test_an_unlikely_value_gets_its_bill_and_the_likely_unit(estimate):
    bill = estimate("kirby", "use_dec=4.5&use_jan=5&use_feb=5")
    assert bill["total"] == "19.64"
    assert (bill["notes"][0]["code"], bill["doubts"][0]["options"][0]["value"]) == (
        "unit_slip",
        "kgal",
    )
    assert "unit_slip" in codes(estimate("kirby", KIRBY + "&unit=ccf")["notes"])
    assert "unit_slip" not in codes(estimate("kirby", KIRBY)["notes"])


def test_with_too_few_bills_the_use_is_asked_for_and_a_note_says_why(estimate):
    load(
        rate_file(
            {"basis": "average", "average": {"months": ["dec", "jan", "feb"], "min_bills": 2}}
        )
    )
    assert list(estimate("sample", "use_dec=500", 422)["errors"]) == ["use"]
    assert "billed_as_new" in codes(estimate("sample", "use_dec=500&use=700")["notes"])
    late = "entry=readings&read_dec=1000&read_jan=1300&read_feb=1800"
    assert estimate("sample", late)["average"] == "400"
    gapped = "entry=readings&read_start=0&read_jan=1300&read_feb=1800"
    assert list(estimate("sample", gapped, 422)["errors"]) == ["read_dec"]
