"""Rules as sentences, customer classes, examples, and a new utility's first rates."""

from datetime import date

import pytest

from rates.models import Draft
from rates.storage import load_utility
from tests.staff.clerk import open_page, open_rates, start_new_rates
from tests.support import CEDAR_HILL

WINTER = "use_dec=3000&use_jan=9000&use_feb=6000"


@pytest.fixture
def draft(publisher, elm):
    elm()
    return start_new_rates(publisher, "elm", years="2")


def test_only_the_rules_in_use_are_listed_and_the_others_can_be_added(draft):
    assert "Winter bills December, January and February." in draft
    assert (draft.find_links("Change Cap"), len(draft.find_links("Set a cap"))) == ([], 1)
    page = draft.follow("Set a cap").save(cap="3,000", start="2028")
    assert (
        "Cap None. Change Cap From April 1, 2028: No bill is for more than 3,000 gallons." in page
    )
    assert page.find_links("Set a cap") == []
    assert page.follow("Change Cap", 1).save("Remove this rule").find_links("Change Cap") == []


def test_a_rule_reaches_later_published_rates_only_for_a_publisher(publisher, editor, elm, bill):
    elm("published")
    for client, takes_them_in in ((editor, False), (publisher, True)):
        page = start_new_rates(client, "elm", "1/1/2027").follow("Set a cap").save(cap="3000")
        assert bool(page.find_cells("2028")) == takes_them_in
        assert ("left as they were" in page.review()) != takes_them_in
    assert page.review().outcomes == ["publish"]
    page.finish()
    assert bill(2028) == "30.90"  # 15.99 + 3 x 4.97


def test_a_later_year_keeps_its_own_ordinance_and_its_own_minimum(publisher, elm, estimate):
    elm("published")
    page = open_rates(publisher, "elm").press("Correct the rates")
    page = (
        page.follow("Set a minimum bill").save(minimum="40").type_cells("Minimum", None, "42", "44")
    )
    page = page.follow("Change Minimum").save().follow("Change Ordinance").save(citation="Fixed")
    page.finish()
    answers = [estimate("elm", f"average=0&date={year}-05-01") for year in (2026, 2028)]
    assert [(each["total"], each["schedule"]["citation"]) for each in answers] == [
        ("40.00", "Fixed"),
        ("44.00", "Ordinance 2028"),
    ]


@pytest.mark.parametrize(
    ("link", "typed", "says"),
    [
        ("Change Cap", {"cap": "-5"}, "Never bill more than: "),
        ("Change Percentage", {"average_factor": "0.9"}, "For 90% type 90"),
        ("Change Dropped", {"average_drop_highest": "4"}, "Highest bills dropped: "),
        ("Change Winter bills", {"average_months": None}, "Winter bills that count: "),
        ("Change Winter bills", {"average_months": ["jan"]}, "highest bills dropped: This drops"),
        ("Change New accounts", {"new_account_volume": ""}, "Assumed average: "),
        ("Change Ordinance", {"source_url": "javascript:alert(1)"}, "web address"),
        ("Change Ordinance", {"citation": "Ordinance 9"}, "is for the old English"),
        ("Change Fee table", {"fee_table_step": "1"}, "rows"),
        ("Move the dates", {"months": "9999"}, "120"),
    ],
)
def test_a_refusal_names_its_field(publisher, link, typed, says):
    page = open_rates(publisher, "cedar-hill").press("Correct the rates")
    (error,) = page.follow(link).press("Save", **typed).errors
    assert says in error
    assert "changes nothing yet" in page.review()


@pytest.mark.slow
@pytest.mark.parametrize("slug", ["cedar-hill", "cedarburg", "fountain", "garland", "kirby"])
def test_saving_any_panel_untouched_changes_nothing(admin_client, bundled, slug):
    page = open_rates(admin_client, slug).press("Correct the rates")
    editing = [link for link in page.find_links("") if "/edit/" in link and "?" in link]
    links = [link for link in editing if "/column/" not in link and "/fill/" not in link]
    offered = {*page.find_links("Drop"), *page.find_links("Rank"), *page.find_links("Allow a")}
    offered |= set(page.find_links("Multiply"))
    assert len(links) > 20
    for link in set(links) - offered:
        page.open(link).save()
    assert "changes nothing yet" in page.review()


def test_a_class_is_added_changed_and_removed(draft, estimate):
    page = draft.follow("Add a customer class").save("Add", name="Small shop", rules="actual")
    assert "Rules for Small shop" in page
    assert (
        "Winter bills that count"
        in page.follow("Change Billed on").press("Save", basis="lesser").errors[0]
    )
    page = page.follow("Bill a percentage").save(actual_factor="50")
    page = page.follow("Add a charge").save(
        "Add", label="Grease", price="3", classes=["small-shop"]
    )
    without = page.press("Make a copy").follow("Small shop").follow("Change Name")
    assert without.save("Remove this customer class").find_cells("Grease") == []
    page.finish()
    # 14.50 + 2 x 4.50 + 3.00
    assert estimate("elm", "customer=small-shop&use=4000&date=2028-05-01")["total"] == "26.50"


def test_an_example_checks_only_what_is_typed_from_the_notice(publisher):
    page = start_new_rates(publisher, "kirby", increase="4")
    assert page.read_cells("sewer total") == [""]
    assert "38.11" not in page.html + page.review().html
    assert "No example from the notice" in page.review().concerns[0]

    # 20.43 + 3.33 x 5.31 is 38.11.
    wrong = page.type_cells("sewer total", "38.12")
    assert "Expected a total of $38.12, but the rules give $38.11." in wrong.review()
    assert wrong.review().outcomes == []
    right = wrong.type_cells("sewer total", "38.11")
    assert "Nothing to confirm" in right.review()


def test_a_corrected_price_does_not_give_away_the_new_total(publisher):
    page = open_rates(publisher, "kirby").press("Correct the rates").type_cells("Base", "20.64")
    assert "Type the amount from the new notice" in page
    assert "37.66" not in page.html + page.review().html


def test_a_misprint_does_not_outlive_its_total(publisher, estimate):
    page = (
        open_rates(publisher, "cedar-hill").press("Correct the rates").type_cells("Base", "11.60")
    )
    refused = page.follow("The notice").press("Save", total="70.84")
    assert "goes with the old total" in refused.errors[0]
    page.type_cells("sewer total", "70.84", "64.10").finish()
    assert "69.85" not in str(estimate("cedar-hill", CEDAR_HILL))


def test_an_example_that_cannot_be_read_names_its_input(draft):
    page = draft.follow("Add an example").press("Save", total="30", input_use_dec="3000")
    assert page.errors[0].startswith("January bill: ")


@pytest.fixture
def first_form(publisher):
    return open_page(publisher, "/admin/rates/utility/add/").press("Save", name="Oak", unit="gal")


@pytest.mark.parametrize(
    ("rule", "in_july", "in_october"),
    [
        ("average", ["22.00", "22.00"], "22.00"),
        ("lesser", ["14.00", "22.00"], "22.00"),
        ("drop", ["19.00", "19.00"], "19.00"),
        ("summer", ["14.00", "22.00"], "30.00"),
    ],
)
def test_a_new_utility_starts_from_a_common_rule(first_form, estimate, rule, in_july, in_october):
    typed = {"months": ["jan", "feb", "dec"], "citation": "Ordinance 1", "effective": "1/1/2026"}
    page = first_form.press("Make the draft", rule=rule, season=["jun", "jul"], **typed)
    assert "Type the blank prices in the table" in page
    estimate("oak", WINTER, 404)
    page = page.type_cells("charge”", "10", "2")
    assert page.review().outcomes == ["publish"]
    page.finish()

    july = [estimate("oak", f"{WINTER}&use={use}&date=2026-07-15") for use in (2000, 10_000)]
    assert [answer["total"] for answer in july] == in_july
    assert estimate("oak", f"{WINTER}&use=10000&date=2026-10-15")["total"] == in_october


@pytest.mark.parametrize(
    ("typed", "says"),
    [
        ({"rule": None}, "Choose the rule"),
        ({"rule": "summer"}, "Check each month in which the cap applies"),
        ({"rule": "drop", "months": ["jan"]}, "drops every bill"),
        ({"effective": "31/31/2026"}, "Effective date: "),
    ],
)
def test_a_slip_in_the_first_form_is_named(first_form, typed, says):
    usual = {"rule": "average", "months": ["jan", "feb"], "citation": "Ordinance 1"}
    assert says in first_form.press("Make the draft", **usual | typed).errors[0]


def test_a_changed_minimum_leaves_a_later_years_own(publisher, elm, estimate):
    elm("published")
    page = open_rates(publisher, "elm").press("Correct the rates")
    page = page.follow("Set a minimum bill").save(minimum="30")
    page = page.type_cells("Minimum", None, None, "31")
    page = page.follow("Change Minimum").save(minimum="30.50")
    assert page.read_cells("Minimum") == ["30.50", "30.50", "31.00"]


def test_a_field_that_is_not_touched_stays_as_each_year_has_it(draft, bill):
    page = draft.follow("Set a cap").save(cap="2000")
    page = page.follow("Change Cap").save(cap="3000", start="2028")
    page.follow("Change Cap").save(new_account_cap="1000").finish()
    assert (bill(2027), bill(2028)) == ("23.50", "28.00")  # 14.50 + 2 or 3 x 4.50


def test_rewording_a_question_keeps_a_later_years_own_answer(publisher, elm, estimate):
    elm(has_meters=True)
    page = start_new_rates(publisher, "elm", years="2")
    page = page.follow("Change meter").save(options="Huge", start="2028")
    page.follow("Change meter").save(name="Size of meter", answer_name_1="Tiny").finish()

    def read_question(year):
        utility = load_utility("elm")[1]
        (question,) = utility.schedule_on(date(year, 5, 1)).choices
        names = [option.name for option in question.options]
        return question.name, names[0], "Huge" in names

    assert read_question(2027) == ("Size of meter", "Tiny", False)
    assert read_question(2028) == ("Size of meter", "Tiny", True)


def test_english_that_changes_without_its_spanish_is_asked_about_once(publisher):
    page = open_rates(publisher, "cedar-hill").press("Correct the rates")
    asked = page.follow("Change Ordinance").press("Save", citation="Ordinance 9")
    assert "is for the old English" in asked.errors[0]
    assert "Ordinance 9" in asked.save()


@pytest.mark.parametrize(("typed", "kept"), [("A\x0bB", "A B"), ("A\x01B", None)])
def test_a_drafts_name_has_no_control_character(publisher, elm, typed, kept):
    elm()
    form = open_rates(publisher, "elm").follow("Start new rates")
    page = form.press("Make the draft", effective="4/1/2027", name=typed)
    assert bool(page.errors) == (kept is None)
    assert [draft.name for draft in Draft.objects.all()] == ([kept] if kept else [])


def test_an_answer_cannot_repeat_one_that_only_a_later_year_has(publisher, elm):
    elm(has_meters=True)
    page = start_new_rates(publisher, "elm", years="2")
    page = page.follow("Change meter").save(answer_name_3="2 inch", start="2028")
    (error,) = page.follow("Change meter").press("Save", options="2 Inch").errors
    assert "from April 1, 2028: Two answers are the same" in error


def test_a_new_ordinance_does_not_keep_the_old_spanish(publisher):
    assert "Ordenanza" in start_new_rates(publisher, "kirby")
    assert "Ordenanza" not in start_new_rates(publisher, "kirby", citation="Ordinance 9")
