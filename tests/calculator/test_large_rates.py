"""The rates page, the block and the notice of a utility that is as large as a rate file allows."""

import re

import pytest

from tests.support import link_in, load, rate_file, text_of
from tools.benchmarks.limits import make_largest_rate_file

pytestmark = pytest.mark.usefixtures("bundled", "christmas_eve")


def load_classes(count):
    """Each class has its own price: $101 for the first, $102 for the second, and so on."""
    data = rate_file({"basis": "actual"})
    schedule = data["schedules"][0] | {"classes": [], "charges": [], "examples": []}
    for number in range(1, count + 1):
        slug, price = f"c{number}", str(100 + number)
        schedule["classes"].append({"slug": slug, "name": f"Class {number}", "basis": "actual"})
        schedule["charges"].append(
            {"label": "Service", "kind": "fixed", "price": price, "classes": [slug]}
        )
        inputs = {"customer": slug, "use": "1"}
        schedule["examples"].append({"title": "A bill", "inputs": inputs, "total": price})
    load(data | {"schedules": [schedule, schedule | {"effective": "2027-04-01"}]})


def load_fees(choices, options, fees):
    """Each fee is a label, a price, and the options for which it is charged."""
    data = rate_file({"basis": "actual"})
    schedule = data["schedules"][0]
    numbered = [{"slug": f"o{number}", "name": f"No. {number}"} for number in range(1, options + 1)]
    schedule["choices"] = [
        {"slug": slug, "name": slug.upper(), "options": numbered} for slug in choices
    ]
    for label, price, when in fees:
        schedule["charges"].append({"label": label, "kind": "fixed", "price": price, "when": when})
    load(data)


def find_prices(response):
    return {int(price) for price in re.findall(r"\$(1\d\d)\.00", text_of(response))}


def test_the_largest_rate_file_is_at_every_limit():
    (schedule,) = make_largest_rate_file()["schedules"]
    assert [len(schedule[key]) for key in ("classes", "charges", "other_charges")] == [50, 200, 200]
    assert [len(choice["options"]) for choice in schedule["choices"]] == [30] * 6


@pytest.mark.parametrize(
    ("route", "most_bytes"), [("rates", 60_000), ("notice", 40_000), ("block", 2_000_000)]
)
def test_the_largest_utilitys_pages_are_bounded(client, route, most_bytes):
    load(make_largest_rate_file())
    response = client.get(f"/largest/{route}/")
    assert "Waste strength 11; Lot size: Lot size 11; Trash cart: Trash cart 11 $8.25" in text_of(
        response
    )
    assert len(response.content) < most_bytes


def test_ten_classes_share_one_page_whichever_is_asked_for(client):
    load_classes(10)
    response = client.get("/sample/rates/")
    assert find_prices(response) == set(range(101, 111))
    assert client.get("/sample/rates/?customer=c3").content == response.content


@pytest.mark.parametrize(
    ("query", "name", "price"),
    [("", "Class 1", 101), ("customer=C7", "Class 7", 107), ("customer=gone", "Class 1", 101)],
)
def test_eleven_classes_are_shown_one_at_a_time(client, query, name, price):
    load_classes(11)
    response = client.get(f"/sample/rates/?{query}")
    assert f"Kind of account: {name}." in text_of(response)
    assert f"A bill: ${price}.00" in text_of(response)
    assert find_prices(response) == {price}


def test_links_keep_the_class_the_date_and_the_language(client):
    load_classes(11)
    response = client.get("/sample/rates/?date=2027-05-01&customer=c7&lang=es")
    assert link_in(response, "Class 11") == "/sample/rates/?date=2027-05-01&customer=c11&lang=es"
    assert "customer=c7" in link_in(response, "English")
    assert "customer=c7" in link_in(response, "Calcular")

    assert "customer=c7" in link_in(client.get("/sample/rates/?customer=c7"), "from April 1, 2027")
    assert link_in(client.get("/sample/?customer=c7"), "Rates").startswith(
        "/sample/rates/?customer=c7&"
    )


def test_the_block_still_has_every_class(client):
    load_classes(11)
    assert find_prices(client.get("/sample/block/")) == set(range(101, 112))


def test_a_line_with_too_many_combinations_lists_only_its_prices(client):
    every = [f"o{number}" for number in range(1, 31)]
    fees = [
        ("Fee", "7", {"a": ["o2"], "b": ["o3", "o1", "o9"]}),
        ("Fee", "8", {"a": every, "c": every[2:]}),
        ("Fee", "9", {"b": every}),
    ]
    load_fees("abc", 30, fees)
    page = text_of(client.get("/sample/rates/"))
    assert "You pay every price that applies to your account, and nothing if none does." in page
    assert (
        "A: No. 2; B: No. 1, No. 3 or No. 9 $7.00 "
        "C: any except No. 1 and No. 2 $8.00 "
        "Every account $9.00"
    ) in page
    assert "Not charged" not in page


def test_a_small_table_keeps_every_combination(client):
    load_fees("ab", 4, [("Fee", "7", {"a": ["o1"], "b": ["o2"]}), ("Fee", "8", {"b": ["o2"]})])
    page = text_of(client.get("/sample/rates/"))
    assert "No. 1; No. 1 Not charged No. 1; No. 2 $7.00 + $8.00" in page
    assert page.count("Not charged") == 12


def test_many_tables_that_are_nearly_empty_are_listed_too(client):
    load_fees("a", 30, [(f"Fee {number}", "7", {"a": ["o2"]}) for number in range(100)])
    page = text_of(client.get("/sample/rates/"))
    assert page.count("A: No. 2 $7.00") == 100
    assert "Not charged" not in page
