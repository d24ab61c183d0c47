"""A plan of several years: entered, proposed, amended, adopted and corrected."""

import pytest

from rates.models import Schedule
from tests.staff.forms import confirmed, form_values, published, submit, ticked
from tests.support import link_in, text_of

pytestmark = pytest.mark.usefixtures("christmas_eve")

OWN = "use_dec=3000&use_jan=5000&use_feb=5000"
PUBLISH, PROPOSE = {"publish": "1"}, {"propose": "1", "hearing": "March 9 at City Hall."}
# Kirby at 4% a year: base 20.43, 21.25, 22.10; and 3.33 times 5.31, 5.52, 5.74.
TOTALS = {"total-0-1": "38.11", "total-0-2": "39.63", "total-0-3": "41.21"}


def row(status, year):
    found = Schedule.objects.get(utility__slug="kirby", status=status, effective__year=year)
    return f"/admin/rates/schedule/{found.pk}/"


@pytest.fixture
def grid(publisher):
    start = {"effective": "10/1/2027", "rise": "4", "years": "3", "citation": "Ordinance 27-1"}
    return submit(publisher, published("kirby") + "copy/", start)["Location"]


@pytest.fixture
def review(publisher, grid):
    return submit(publisher, grid, TOTALS)["Location"]


@pytest.fixture
def proposal(publisher, review):
    assert submit(publisher, review, PROPOSE).status_code == 302
    return row("proposed", 2027)


def bills(estimate):
    return [estimate("kirby", f"{OWN}&date={year}-10-01")["total"] for year in (2027, 2028, 2029)]


def test_an_ordinary_plan_is_published_whole_with_no_tick(publisher, review, estimate):
    page = publisher.get(review)
    assert "$19.64 $20.43 +4.0% $21.25 +4.0% $22.10 +4.0%" in text_of(page)
    assert "Publish all 3 steps from October 1, 2027 (9 months from now)" in text_of(page)
    assert submit(publisher, page, PUBLISH).status_code == 302
    assert bills(estimate) == ["38.11", "39.63", "41.21"]


def test_one_failing_step_stops_them_all(publisher, grid, estimate):
    review = submit(publisher, grid, TOTALS | {"total-0-3": "41.12"})["Location"]
    assert "From October 1, 2029: The example" in text_of(confirmed(publisher, review, PUBLISH))
    assert bills(estimate) == ["36.66"] * 3


def test_a_price_follows_its_percentage_until_it_is_typed_over(publisher, grid):
    def prices(position):
        values = form_values(publisher.get(grid).content.decode())
        return [values[f"price-{position}-{step}"][0] for step in (1, 2, 3)]

    submit(publisher, grid, {"price-0-2": "21.00", "fill": "1"})
    assert prices(0) == ["20.43", "21.00", "21.84"]
    submit(publisher, grid, {"rise-2": "10", "fill": "1"})
    assert (prices(0), prices(1)) == (["20.43", "21.00", "21.84"], ["5.31", "5.84", "6.07"])


@pytest.mark.parametrize(
    ("typed", "says"),
    [({"day-2": "10/1/2027"}, "later than the step before"), ({"price-0-1": "9999999"}, "Step 1")],
)
def test_a_slip_in_the_grid_is_named_and_nothing_is_lost(publisher, grid, typed, says):
    page = submit(publisher, grid, TOTALS | typed)
    assert says in text_of(page)
    assert form_values(page.content.decode())["total-0-3"] == ["41.21"]


def test_a_proposal_is_public_and_is_never_the_rates_in_force(publisher, proposal, estimate):
    assert bills(estimate) == ["36.66"] * 3
    year = estimate("kirby", f"{OWN}&date=2027-10-15&billed=38.11&include=year,rate_changes")
    assert ({b["total"] for b in year["year"]["bills"]}, year["rate_changes"]) == ({"36.66"}, [])
    assert year["check"]["causes"] == []
    assert "20.43" not in text_of(publisher.get("/kirby/rates/?date=2027-10-15"))
    plan = estimate("kirby", f"{OWN}&include=plan")["plan"]
    assert [(step["status"], step["total"], step["change"]) for step in plan] == [
        ("proposed", "38.11", "1.45"),
        ("proposed", "39.63", "1.52"),
        ("proposed", "41.21", "1.58"),
    ]
    page = text_of(publisher.get(link_in(publisher.get(f"/kirby/?{OWN}"), "New rates")))
    for words in ("not adopted yet +$1.45 a month", "$39.63 +$1.52 +4.0%", "March 9 at City Hall"):
        assert words in page


def test_a_proposal_needs_its_hearing_and_passes_the_guard(publisher, grid):
    review = submit(publisher, grid, {"rise-1": "20"})["Location"]
    assert "no date is set yet" in text_of(confirmed(publisher, review, {"propose": "1"}))
    assert "rises by 20" in text_of(submit(publisher, review, PROPOSE))
    assert not Schedule.objects.filter(status="proposed").exists()
    confirmed(publisher, review, PROPOSE)
    assert "rises by 20" in text_of(submit(publisher, row("proposed", 2028) + "review/", PUBLISH))


def test_a_proposal_is_adopted_under_its_ordinance(publisher, proposal, estimate):
    submit(publisher, proposal + "review/", PUBLISH | {"citation": "Ordinance 27-9"})
    assert bills(estimate) == ["38.11", "39.63", "41.21"]
    assert estimate("kirby", f"{OWN}&date=2030-01-01")["schedule"]["citation"] == "Ordinance 27-9"
    history = text_of(publisher.get(proposal + "history/"))
    assert "Adopted publisher" in history
    assert "Proposed publisher" in history


def test_a_proposal_stands_until_its_amendment_is_proposed(publisher, proposal, estimate):
    def last_total():
        return estimate("kirby", f"{OWN}&include=plan")["plan"][-1]["total"]

    grid = publisher.post(proposal + "amend/")["Location"]
    # 21.68 + 3.33 x 5.63
    review = submit(publisher, grid, {"rise-3": "2", "total-0-3": "40.43"})["Location"]
    assert last_total() == "41.21"
    assert publisher.post(review, PUBLISH).status_code == 403
    confirmed(publisher, review, PROPOSE)
    assert (last_total(), Schedule.objects.filter(status="proposed").count()) == ("40.43", 3)
    assert not Schedule.objects.filter(status="draft").exists()


def test_a_proposal_is_taken_back_whole(publisher, proposal, estimate):
    submit(publisher, proposal + "withdraw/", {"reason": "Voted down"})
    assert estimate("kirby", f"{OWN}&include=plan")["plan"] == []
    assert "New rates" not in text_of(publisher.get("/kirby/"))
    assert "No new rates" in text_of(publisher.get("/kirby/plan/"))


def test_a_change_that_later_years_would_undo_is_carried_forward(publisher, review, estimate):
    submit(publisher, review, PUBLISH)
    correction = submit(publisher, row("published", 2027) + "change/", {"classes-0-cap": "9000"})
    page = publisher.get(correction["Location"])
    assert "From October 1, 2028: These later rates would undo" in text_of(page)
    submit(publisher, page, {"carry": "1"})
    page = publisher.get(correction["Location"])
    assert "would undo" not in text_of(page)
    confirmed(publisher, page, PUBLISH | {"reason": "The cap was left out"})
    assert estimate("kirby", "average=20000&date=2029-10-01")["billed_volume"] == "9000"
    assert bills(estimate) == ["38.11", "39.63", "41.21"]


def test_a_second_correction_cannot_undo_the_first(publisher, review, estimate):
    submit(publisher, review, PUBLISH)
    address, reason = row("published", 2029) + "change/", PUBLISH | {"reason": "Typo"}
    first = submit(publisher, address, {"charges-0-price": "22.01", "examples-0-total": "41.12"})
    second = submit(publisher, address, {"citation": "Ordinance 27-2"})["Location"]
    confirmed(publisher, first["Location"], reason)
    assert "would undo that" in text_of(confirmed(publisher, second, reason))
    submit(publisher, second, {"catch_up": "1"})
    assert ticked(publisher.get(second))["accept"] == []
    submit(publisher, second, reason)
    bill = estimate("kirby", f"{OWN}&date=2029-10-01")
    assert (bill["total"], bill["schedule"]["citation"]) == ("41.12", "Ordinance 27-2")


def test_an_editor_drafts_but_does_not_propose_or_touch_a_correction(publisher, review, staff):
    correction = submit(
        publisher, published("kirby") + "change/", {"citation": "Mended", "citation_es": ""}
    )
    address = correction["Location"].removesuffix("review/")
    publisher.force_login(staff("Editors", "kirby"))
    assert publisher.get(review.replace("review", "plan")).status_code == 200
    assert submit(publisher, review, PROPOSE).status_code == 403
    for page in ("change/", "review/", "delete/", "plan/", "grid/0/"):
        assert publisher.post(address + page, {"post": "yes"}).status_code == 403


def test_the_home_page_tells_each_apart(publisher, proposal, draft):
    draft("kirby", "1/1/2028")
    page = text_of(publisher.get("/admin/"))
    assert "Proposed From October 1, 2028 : Ordinance 27-1, step 2 of 3 by publisher" in page
    assert "Draft From January 1, 2028 : Ordinance O-2021-899 by publisher" in page
