"""The price table: what is in a cell is what gets saved."""

import pytest
from django.test import Client

from rates.models import Draft
from tests.larger_utilities import fixed, volume
from tests.staff.clerk import open_page, open_rates, start_new_rates
from tests.staff.forms import submit
from tests.support import PASSWORD, bundled_file, load


@pytest.fixture
def draft(publisher, elm):
    elm()
    return start_new_rates(publisher, "elm", increase="5", years="3")


def test_an_increase_fills_the_cells_once_and_typing_changes_no_other_cell(draft, bill):
    assert draft.read_cells("Volume") == ["4.73", "4.97", "5.22"]
    assert draft.text.count("+5%") == 3
    page = draft.type_cells("Volume", "$4.55", "4.73", "4.87")
    assert page.read_cells("Volume") == ["4.55", "4.73", "4.87"]
    assert bill(2027) == "32.50"
    page.finish()
    # 15.23 + 4 x 4.55, 15.99 + 4 x 4.73, and 16.79 + 4 x 4.87.
    assert [bill(year) for year in (2026, 2027, 2028, 2029)] == ["32.50", "33.43", "34.91", "36.27"]


@pytest.mark.parametrize(("later", "last"), [(None, "5.22"), ("on", "5.72")])
def test_filling_a_column_changes_later_ones_only_if_asked(draft, later, last):
    page = draft.follow("+5%", 1).save("Fill", increase="10%", later=later)
    assert page.read_cells("Volume") == ["4.73", "5.20", last]


def test_an_increase_keeps_the_rows_decimal_places_and_leaves_credits_and_percentages(publisher):
    data = bundled_file("kirby")
    charges = [
        volume("4.125"),
        fixed("-2", label="Credit"),
        fixed("5", label="Tax", kind="percent"),
    ]
    data["schedules"][0] |= {"charges": charges, "examples": []}
    load(data)
    page = start_new_rates(publisher, "kirby", increase="4", years="2")
    assert page.read_cells("“") == ["4.290", "4.462", "-2.00", "-2.00", "5%", "5%"]


@pytest.mark.parametrize(
    ("typed", "says"),
    [
        ("8,75", "more than one way"),
        ("5%", "leave out the % sign"),
        ("9" * 9, "between"),
        ("4.123456", "5 decimal places"),
        ("lots", "8.75"),
    ],
)
def test_a_bad_price_is_named_and_kept_and_the_other_cells_are_saved(draft, typed, says):
    page = draft.type_cells("Volume", typed, "5.00", None)
    (error,) = page.errors
    assert ("“Volume charge”" in error, "April 1, 2027" in error, says in error) == (True,) * 3
    assert page.read_cells("Volume") == [typed, "5.00", "5.22"]
    assert page.reload().read_cells("Volume") == ["4.73", "5.00", "5.22"]


def test_a_blank_price_is_saved_and_stops_the_review_and_the_preview(draft):
    page = draft.type_cells("Base", None, "", None)
    assert page.reload().read_cells("Base") == ["15.23", "", "16.79"]
    review = page.review()
    assert "From April 1, 2028: Type a price for “Base charge”." in review
    assert review.outcomes == []
    assert "Type the blank prices first" in page.follow("Preview")


def test_a_column_is_pasted_whole_or_not_at_all(draft):
    panel = draft.follow("Apr 1, 2028")
    for pasted, says in (("16\r\n", "has 2 prices, and this has 1"), ("16\r\nx", "Line 2")):
        assert says in panel.press("Put these", prices=pasted).errors[0]
    assert draft.reload().read_cells("2028") == ["15.99", "4.97"]
    assert panel.save("Put these", prices="$16.10\r\n$5.01\r\n").read_cells("2028") == [
        "16.10",
        "5.01",
    ]


def test_two_clerks_keep_each_others_cells_and_are_told_of_a_clash(draft):
    draft.type_cells("Base", "15.25", None, None)
    page = draft.type_cells("Volume", "4.75", None, None)
    assert page.read_cells("2027") == ["15.25", "4.75"]

    told = draft.type_cells("Base", "15.30", None, None)
    assert "Someone changed this to 15.25" in told.errors[0]
    assert draft.reload().read_cells("2027") == ["15.25", "4.75"]
    assert told.press("Save the prices").read_cells("2027") == ["15.30", "4.75"]


def test_a_price_typed_for_a_row_that_is_gone_is_given_back(draft):
    draft.follow("Base charge").save("Remove this charge")
    assert "not saved: 15.30" in draft.type_cells("Base", "15.30", None, None).errors[0]


def test_an_odd_price_is_pointed_out_beside_the_table(draft):
    assert "goes up" not in draft
    page = draft.type_cells("Base", None, "25.02", None)
    assert "“Base charge” goes up 64.3%, then goes down 32.9%." in page
    assert page.html.count('class="odd') == 1


def test_the_trial_bill_follows_the_draft_and_is_remembered(draft):
    # The made-up home averages 6,000 gallons: 15.23 + 6 x 4.73, against 14.50 + 6 x 4.50.
    assert "$43.61 a month $41.50 today, so 5.1% more." in draft
    draft.open("?try_use_dec=1000&try_use_jan=2000&try_use_feb=3000")
    assert "$25.00 a month" in draft.type_cells("Volume", "4.885", None, None)
    assert "December bill: " in draft.open("?try_use_dec=some").root.find_id("trial-answer").text


def test_the_trial_bill_never_starts_from_an_examples_inputs(draft):
    home = {"input_use_dec": "4,500", "input_use_jan": "7500", "input_use_feb": "6,000"}
    page = draft.follow("Add an example").save(total="1", **home)
    assert page.root.find_id("try-use_dec")["value"] == "6,750"


def test_sending_the_first_form_again_opens_the_same_draft(publisher, elm):
    elm()
    form = open_rates(publisher, "elm").follow("Start new rates")
    pages = [each.press("Make the draft") for each in (form, form, form.reload())]
    assert len({page.address for page in pages}) == Draft.objects.count() == 1
    assert pages[0].press("Make a copy").address == pages[0].press("Make a copy").address
    assert Draft.objects.count() == 2


def test_typing_survives_an_expired_sign_in(draft, publisher):
    publisher.logout()
    sign_in = draft.type_cells("Volume", "4.55", None, None)
    assert "/login/" in sign_in.address
    signed_in = submit(publisher, sign_in.address, {"username": "publisher", "password": PASSWORD})
    page = open_page(publisher, signed_in["Location"]).press("Submit it again")
    assert page.read_cells("Volume") == ["4.55", "4.97", "5.22"]


def test_a_password_or_an_account_number_is_never_kept_for_later(bundled):
    for address in ("/admin/password_change/", "/admin/rates/utility/1/accounts/1/account/"):
        client = Client()
        client.post(address, {"account": "1234", "old_password": "secret"})
        assert "unsaved" not in client.session


def test_the_same_fill_works_again_once_the_prices_before_it_are_corrected(draft, publisher):
    draft.follow("+5%").save("Fill", increase="10")
    open_rates(publisher, "elm").press("Correct the rates").type_cells("Base", "15").finish()
    page = draft.open(draft.find_links("+5%")[0])
    assert page.save("Fill", increase="10").read_cells("Base", "2027") == ["16.50"]
