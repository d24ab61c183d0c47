import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import TypeAdapter

from calculator.api.estimate import EXTRAS
from calculator.api.shapes import Estimate
from rates.inputs.names import PARAMETERS
from rates.models import Utility
from tests.support import CEDAR_HILL, GARLAND, KIRBY, MODEST, codes

SLUGS = ["cedar-hill", "cedarburg", "garland", "kirby", "fountain"]


def test_the_estimate_has_the_contracts_fields(estimate):
    bill = estimate("kirby", KIRBY)
    expected = {
        "utility": "kirby",
        "customer": "residential",
        "account": "established",
        "date": "2023-04-15",
        "schedule": {"effective": "2023-04-01", "citation": "Ordinance O-2021-899"},
        "kind": "bill",
        "unit": "gal",
        "average": "4330",
        "billed_volume": "4330",
        "charges": [
            {"label": "Base rate", "amount": "19.64"},
            {"label": "Volume charge", "amount": "17.02"},
        ],
        "total": "36.66",
    }
    assert {key: bill[key] for key in expected} == expected
    first = bill["steps"][0]
    assert (first["mark"], first["working"], first["value"]) == (
        "A",
        "3,000 + 5,000 + 5,000",
        "13000",
    )
    assert not {"check", "jump", *EXTRAS} & set(bill)


def test_every_part_fits_the_openapi_description(client, estimate):
    bill = estimate(
        "garland",
        f"{GARLAND}&date=2021-10-15&billed=9&last_average=5000&include={','.join(EXTRAS)}",
    )
    assert TypeAdapter(Estimate).validate_python(bill, strict=True) == bill
    paths = client.get("/api/v1/openapi.json").json()["paths"]
    described = paths["/api/v1/utilities/{slug}/estimate/"]["get"]["parameters"]
    expected = "slug customer account date charge entry unit projection average use days credit"
    expected += " units occupants billed last_average lang include choices read_start date_start"
    expected += " moved_in as_of calendar_days last_billed leak"
    expected += " usual reason billed_is dates_checked expect"
    slots = [
        *["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"],
        *range(1, 13),
    ]
    names = {
        f"{name}_{slot}" for name in ("use", "days", "read", "date", "instead") for slot in slots
    }
    names |= {f"own_{number}" for number in range(1, 13)}
    names |= {"earlier_1", "earlier_2", "earlier_3", "earlier_4", *expected.split()}
    assert {entry["name"] for entry in described} == names


def test_the_list_leaves_out_an_unlisted_utility_whose_links_still_work(client, estimate):
    Utility.objects.filter(slug="kirby").update(listed=False)
    listed = client.get("/api/v1/utilities/").json()["utilities"]
    assert [entry["slug"] for entry in listed] == [slug for slug in SLUGS if slug != "kirby"]
    assert estimate("kirby", KIRBY)["total"] == "36.66"


@pytest.mark.parametrize("slug", ["nowhere", "a%00b"])
def test_an_unknown_utility_is_404(estimate, slug):
    assert "detail" in estimate(slug, "", 404)


def test_rates_are_stale_from_a_year_and_a_day_after_they_were_confirmed(estimate):
    assert "stale_rates" not in codes(estimate("fountain", "account=new&date=2025-03-01")["notes"])
    assert "stale_rates" in codes(estimate("fountain", "account=new&date=2025-03-02")["notes"])


def test_an_assumption_is_shown_only_beside_a_bill_that_it_touched(estimate):
    assert codes(estimate("cedar-hill", MODEST)["notes"]) == ["estimate"]
    tied = estimate("cedar-hill", MODEST.replace("6000", "9000"))["notes"]
    assert "fewer days" in tied[0]["text"]
    capped = estimate("cedar-hill", "entry=average&average=12000")["notes"]
    assert "10,000-gallon cap" in capped[0]["text"]


@pytest.mark.parametrize(
    "path",
    [
        "/",
        "/api/v1/utilities/",
        "/kirby/rates/",
        f"/cedar-hill/?{CEDAR_HILL}&billed=5",
        f"/api/v1/utilities/kirby/estimate/?{KIRBY}",
    ],
)
def test_a_request_makes_one_query_and_sets_no_cookie(
    client, bundled, django_assert_num_queries, path
):
    client.get(path)
    with django_assert_num_queries(1):
        response = client.get(path)
    assert (response.status_code, dict(response.cookies)) == (200, {})


typing = (
    st.text(max_size=45)
    | st.text("0123456789,.-/ $kgal", max_size=12)
    | st.sampled_from(
        [
            "new",
            "readings",
            "average",
            "ccf",
            "1",
            "0",
            "1000000000",
            "1/1/1900",
            "12/31/2200",
            "2/29/2024",
            "es",
        ]
    )
)
common = [name for name in PARAMETERS if "_" not in name or name[-3:] in ("dec", "age", "art")]


@settings(max_examples=150)
@given(st.sampled_from(SLUGS), st.dictionaries(st.sampled_from(common), typing, max_size=4))
def test_no_typed_text_causes_a_500(client, bundled, slug, typed):
    valid = {name: "30" for name in PARAMETERS if name.startswith(("use_", "days_"))}
    for path in (
        "",
        "check/",
        "winter/",
        "leak/",
        "new/",
        "rates/",
        "review/",
        "history/",
        "reminder.ics",
    ):
        assert client.get(f"/{slug}/{path}", valid | typed).status_code in (200, 302)
    assert client.get(f"/api/v1/utilities/{slug}/estimate/", valid | typed).status_code in (
        200,
        422,
    )
