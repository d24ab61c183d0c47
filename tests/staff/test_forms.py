import pytest

from rates.models import Schedule, Utility
from rates.ratefile.text import write_rate_file
from rates.storage import load_schedule, utility_of
from tests.staff.forms import confirmed, submit
from tests.support import DATA, load, text_of


def saved_draft():
    return load_schedule(Schedule.objects.get(status="draft"))


def errors_of(response):
    found = dict(response.context["adminform"].form.errors)
    for inline in response.context["inline_admin_formsets"]:
        for form in inline.formset.forms:
            found |= {form.add_prefix(name): errors for name, errors in form.errors.items()}
    found.pop("__all__", None)
    return found


def test_figures_are_typed_as_a_clerk_writes_them(publisher, draft):
    typed = {
        "charges-1-price": "$9.25",
        "classes-0-cap": "12,000",
        "classes-0-average_factor": "87.5%",
        "classes-0-average_months": ["jan", "feb", "oct", "nov", "dec"],
        "examples-0-input_bills": "October 1,200 in 31 days\nNov: 900, 30 days",
    }
    assert submit(publisher, draft("cedar-hill") + "change/", typed).status_code == 302
    schedule = saved_draft()
    assert (schedule.charges[1].price * 4, schedule.classes[0].cap) == (37, 12000)
    assert schedule.classes[0].average.factor * 8 == 7
    assert schedule.classes[0].average.months == ("oct", "nov", "dec", "jan", "feb")
    assert schedule.examples[0].inputs == {
        "use_oct": "1,200",
        "days_oct": "31",
        "use_nov": "900",
        "days_nov": "30",
    }


@pytest.mark.parametrize(
    ("field", "typed", "says"),
    [
        ("charges-1-price", "8,75", "more than one way"),
        ("charges-1-price", "5%", "percentage"),
        ("charges-1-price", "9" * 30, "between"),
        ("charges-1-up_to", "500", "more than"),
        ("charges-0-per", "1,000", "only to a charge by volume"),
        ("classes-0-cap", "10.000", "10,000"),
        ("classes-0-cap", "-5", "more than 0"),
        ("classes-0-average_factor", "0.9", "For 90% type 90"),
        ("classes-0-average_drop_highest", "4", "drops every bill"),
        ("classes-0-average_months", None, "required"),
        ("classes-0-new_account_volume", "", "required"),
        ("examples-0-input_bills", "a lot", "like Dec 3,000"),
        ("effective", "31/31/2090", "no such day"),
        ("source_url", "javascript:alert(1)", "web address"),
        ("fee_table_step", "1", "rows"),
    ],
)
def test_each_error_is_on_its_own_field(publisher, draft, field, typed, says):
    errors = errors_of(submit(publisher, draft("cedar-hill") + "change/", {field: typed}))
    assert list(errors) == [field]
    assert says in errors[field][0]


def test_a_class_cannot_be_removed_from_under_its_charge(publisher, draft):
    page = submit(
        publisher,
        draft("kirby") + "change/",
        {"charges-1-classes": ["commercial"], "classes-1-DELETE": "on"},
    )
    assert list(errors_of(page)) == ["charges-1-classes"]


@pytest.mark.slow
def test_saving_a_page_untouched_changes_nothing(admin_client, bundled):
    for path in (DATA / "utilities").glob("*.json"):
        load(path.read_bytes())
    for utility in Utility.objects.all():
        before = write_rate_file(utility_of(utility))
        assert (
            submit(admin_client, f"/admin/rates/utility/{utility.pk}/change/", {}).status_code
            == 302
        )
        for row in utility.schedules.all():
            saved = submit(
                admin_client,
                f"/admin/rates/schedule/{row.pk}/change/",
                {"reason": "None", "accept": "on"},
            )
            if saved.status_code == 200:  # a dollar a gallon is no slip here
                saved = submit(admin_client, saved, {"accept": "on"})
            assert saved.status_code == 302
        assert write_rate_file(utility_of(utility)) == before


@pytest.mark.parametrize(
    ("field", "typed"),
    [
        ("accent", "#ffcc00"),
        ("embed_origins", "https://a.gov/page"),
        ("winter_closes", "Feb 30"),
        ("website", "data:x"),
    ],
)
def test_a_utilitys_errors_are_on_their_fields(publisher, field, typed):
    kirby = Utility.objects.get(slug="kirby")
    assert list(
        errors_of(submit(publisher, f"/admin/rates/utility/{kirby.pk}/change/", {field: typed}))
    ) == [field]


def test_an_accent_reaches_the_residents_page_and_the_admin_gives_the_snippet(publisher):
    address = f"/admin/rates/utility/{Utility.objects.get(slug='kirby').pk}/change/"
    submit(publisher, address, {"accent": "#1E5C3A"})
    assert b"/accent-1e5c3a.css" in publisher.get("/kirby/").content
    assert b"--accent:#1e5c3a" in publisher.get("/accent-1e5c3a.css").content
    assert '<iframe src="http://testserver/kirby/?embed=1"' in text_of(publisher.get(address))


def test_changing_the_length_of_a_bill_needs_confirming(publisher):
    kirby = Utility.objects.get(slug="kirby")
    warned = submit(publisher, f"/admin/rates/utility/{kirby.pk}/change/", {"billing": "quarterly"})
    assert "No price is converted" in text_of(warned)
    assert confirmed(publisher, warned, {}).status_code == 302
