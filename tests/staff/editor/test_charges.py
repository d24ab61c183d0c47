"""A change to the shape of a charge is made once, and each year keeps its own prices."""

import pytest

from tests.staff.clerk import open_rates, start_new_rates


@pytest.fixture
def correction(publisher, elm):
    elm("published", has_meters=True)
    return open_rates(publisher, "elm").press("Correct the rates")


def add_charge(page, label, price, **typed):
    return page.follow("Add a charge").save("Add", label=label, price=price, **typed)


def test_pricing_the_base_charge_by_meter_size_leaves_one_base_charge_in_each_year(
    correction, bill
):
    page = correction.follow("Base charge").save(when=["meter"])
    assert "also changes the later rates from April 1, 2027; April 1, 2028" in page
    assert page.read_cells("Base", "small") == ["14.50", "15.23", "15.99"]
    assert page.read_cells("Base", "large") == ["", "", ""]
    page = page.type_cells("medium", "22", "23.10", "24.26").type_cells(
        "large", "40", "42", "44.10"
    )
    assert (
        len(page.review().concerns) == 3
    )  # The split, the past bills, and the lack of an example.
    page.finish()
    assert [bill(year) for year in (2026, 2027, 2028)] == ["32.50", "34.15", "35.87"]
    assert bill(2028, "choice_meter=medium") == "44.14"


def test_renaming_a_charge_renames_it_in_each_year(correction, bill, estimate):
    correction.follow("Base charge").save(label="Customer charge").finish()
    assert [bill(year) for year in (2026, 2027, 2028)] == ["32.50", "34.15", "35.87"]
    lines = estimate("elm", "average=4000&date=2028-05-01")["charges"]
    assert [line["label"] for line in lines] == ["Customer charge", "Volume charge"]


def test_a_change_from_a_later_date_leaves_earlier_years_and_other_fields_alone(
    publisher, elm, bill
):
    elm()
    page = start_new_rates(publisher, "elm", years="3")
    page = page.follow("Volume charge").save(start="2029", above="1,000")
    page = page.follow("Volume charge").save(start="2028", label="Use")
    assert "In the rates from April 1, 2029: Use, per 1,000 gallons, above the first 1,000" in page
    page.finish()
    assert [bill(year) for year in (2027, 2028, 2029)] == ["32.50", "32.50", "28.00"]


def test_a_removed_charge_is_gone_from_each_later_year_but_the_last_one_stays(correction, bill):
    page = correction.follow("Base charge").save("Remove this charge")
    refused = page.follow("Volume charge").press("Remove this charge")
    assert "only sewer charge" in refused.errors[0]
    page.finish()
    assert [bill(year) for year in (2026, 2028)] == ["18.00", "19.88"]


def test_a_tax_with_its_defaults_is_taken_of_the_lines_above_it(correction, estimate):
    page = add_charge(correction, "Trash", "20", service="trash")
    page = add_charge(page, "Tax", "8.25%", service="tax", kind="percent")
    page = add_charge(page, "Cart", "7.50", service="trash")
    page.finish()
    # 8.25% of 32.50 + 20.00 + 7.50 is 4.95.
    answer = estimate("elm", "average=4000&date=2026-05-01")
    assert answer["whole_bill"]["total"] == "64.95"


def test_trash_added_to_the_current_rates_reaches_an_open_proposal_which_stays_one(
    publisher, elm, plan
):
    elm("proposed")
    page = open_rates(publisher, "elm").press("Correct the rates")
    page = add_charge(page, "Trash", "", service="trash").type_cells("Trash", "20", "21", "22")
    assert page.review().outcomes == ["publish"]
    assert "change too, and stay proposed" in page.review()
    page.finish()
    assert [status for _day, status, _total in plan()] == ["proposed"] * 2
    shown = page.open("/elm/plan/?average=4000&use=4000")
    assert ("$55.15" in shown, "Not known" in shown) == (True, False)


def test_water_can_be_priced_by_meter_size_and_gains_a_row_for_a_new_size(correction):
    page = add_charge(correction, "Meter charge", "12", service="water", when=["meter"])
    page = page.follow("Change meter").save(answer_name_2="", options="huge | enorme")
    assert [cell["value"] for cell in page.find_cells("Meter charge", "2028")] == [
        "12.00",
        "12.00",
        "",
    ]
    assert (page.find_cells("medium"), len(page.find_cells("huge"))) == ([], 3)
    assert "still depends on" in page.follow("Change meter").press("Remove this").errors[0]


def test_a_charge_is_added_once_when_its_form_is_sent_twice(correction):
    panel = correction.follow("Add a charge")
    for _ in range(2):
        page = panel.save("Add", label="Fee", price="1")
    assert page.read_cells("Fee") == ["1.00"] * 3
    again = page.follow("Add a charge").press("Add", label="fee", price="2")
    assert "would pay it twice" in again.errors[0]


@pytest.mark.parametrize(
    ("typed", "says"),
    [
        ({"label": ""}, "Name on the bill: This cannot be blank"),
        ({"kind": "volume", "above": "900", "up_to": "500"}, "Ends at: In the rates from April 1"),
        ({"per": "1,000"}, "The price is per: "),
        ({"kind": "percent", "price": "$5"}, "Price: This charge is a percentage"),
        ({"months": ["jul"]}, "Only on the bills of: A sewer charge cannot have this"),
        ({"kind": "volume", "per": "10.000"}, "10,000"),
    ],
)
def test_a_refusal_names_its_field_and_saves_nothing(correction, typed, says):
    page = correction.follow("Add a charge").press("Add", **{"label": "Fee"} | typed)
    assert says in page.errors[0]
    assert page.find_cells("2027") == page.find_cells("Fee") == []


def test_changing_how_a_charge_is_charged_clears_what_no_longer_applies(correction, bill):
    correction.follow("Volume charge").save(kind="fixed").finish()
    assert bill(2028) == "20.96"


def test_a_panel_that_someone_else_has_changed_says_so_and_keeps_the_typing(correction):
    panel = correction.follow("Change Ordinance")
    correction.follow("Change Ordinance").save(citation="Theirs")
    told = panel.press("Save", citation="Mine")
    assert "someone changed this" in told.errors[0]
    assert "Ordinance Mine" in told.save()


@pytest.mark.parametrize(("answer", "left"), [("yes", []), ("no", ["2.00"])])
def test_a_later_charge_in_the_same_place_under_another_name_is_asked_about(
    publisher, elm, answer, left
):
    elm()
    page = add_charge(start_new_rates(publisher, "elm", years="2"), "Debt fee", "1")
    page = page.follow("Debt fee").save("Remove this charge", start="2028")
    panel = add_charge(page, "Lab fee", "2", start="2028").follow("Debt fee")
    assert "Choose yes or no" in panel.press("Remove this charge").errors[0]
    assert panel.save("Remove this charge", renamed=answer).read_cells("fee”") == left


def test_saving_a_charge_as_shown_from_a_later_date_undoes_a_rename(publisher, elm):
    elm()
    page = start_new_rates(publisher, "elm", years="3")
    page = page.follow("Base charge").save(start="2028", label="Customer charge")
    page = page.follow("Base charge").save(start="2029")
    assert [len(page.find_cells(name)) for name in ("Base", "Customer")] == [2, 1]
