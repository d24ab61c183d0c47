import pytest
from django.test import Client

from rates.models import Schedule
from tests.staff.forms import confirmed, published, submit, ticked
from tests.support import KIRBY, text_of

LATER = KIRBY.replace("2023-04-15", "2090-04-01")
PUBLISH = {"publish": "1"}
# Kirby's example with a base rate one dollar higher.
DOLLAR_MORE = {"charges-0-price": "$20.64", "examples-0-total": "37.66"}


def test_a_draft_is_seen_by_its_staff_alone(publisher, draft, estimate):
    address = draft("kirby")
    submit(publisher, address + "change/", DOLLAR_MORE)
    preview = publisher.get(f"{address}preview/?{LATER}")
    assert "Draft preview" in text_of(preview)
    assert "$37.66" in text_of(preview)
    assert "no-store" in preview["Cache-Control"]
    assert "$20.64" in text_of(publisher.get(f"{address}preview/rates/"))
    assert "login" in Client().get(f"{address}preview/?{LATER}")["Location"]
    assert estimate("kirby", LATER)["total"] == "36.66"
    assert "2090" not in text_of(publisher.get("/kirby/rates/"))


def test_the_review_shows_old_beside_new_and_a_failing_example_blocks(publisher, draft):
    address = draft("kirby")
    submit(publisher, address + "change/", {"charges-0-price": "20.64"})
    refused = submit(publisher, address + "review/", PUBLISH)
    page = text_of(refused)
    assert "Price $19.64 $20.64" in page
    assert "Typical, 6,000 gallons $45.19 $46.19 +$1.00" in page
    assert "Not published. The example" in page
    assert Schedule.objects.get(status="draft").examples.get().total * 100 == 3666
    assert "Compared with the published rates in effect from April 1, 2023" in page
    assert "37.66" not in page, "the notice's own figure is asked for first"
    mistyped = submit(publisher, refused, PUBLISH | {"examples-0-total": "37.00"})
    assert "rules give $37.66" in text_of(mistyped)
    assert (
        confirmed(publisher, mistyped, PUBLISH | {"examples-0-total": "37.66"}).status_code == 302
    )
    assert not Schedule.objects.filter(status="draft").exists()


@pytest.mark.parametrize(
    ("change", "warning"),
    [
        ({"charges-1-price": "$87.50"}, "rises by 900%"),
        ({"classes-0-cap": ""}, "Was: No bill is for more than 10,000"),
        ({"charges-1-per": "10"}, "is charged differently"),
    ],
)
def test_a_warning_needs_its_own_confirmation(publisher, draft, change, warning):
    address = draft("cedar-hill")
    submit(
        publisher,
        address + "change/",
        change | {"examples-0-DELETE": "on", "examples-1-DELETE": "on"},
    )
    unseen = submit(publisher, address + "review/", PUBLISH | {"accept": "another warning"})
    assert warning in text_of(unseen)
    all_but_one = submit(publisher, unseen, PUBLISH | {"accept": ticked(unseen)["accept"][:-1]})
    assert Schedule.objects.filter(status="draft").exists()
    assert confirmed(publisher, all_but_one, PUBLISH).status_code == 302


def test_last_years_misprint_cannot_ride_along_with_a_new_total(publisher, draft):
    page = submit(publisher, draft("cedar-hill") + "review/", {"examples-0-total": "70.84"})
    assert "goes with the old total" in text_of(page)


def test_two_schedules_cannot_be_published_for_one_day(publisher, draft):
    page = submit(publisher, draft("kirby", "4/1/2023") + "review/", PUBLISH)
    assert "already start on April 1, 2023" in text_of(page)


def test_what_is_published_is_what_was_reviewed(publisher, draft):
    address = draft("kirby")
    reviewed = publisher.get(address + "review/")
    submit(publisher, address + "change/", DOLLAR_MORE)
    assert "changed while you had it open" in text_of(submit(publisher, reviewed, PUBLISH))
    assert Schedule.objects.filter(status="draft").exists()


def test_a_second_editor_is_told_of_the_first_and_keeps_what_was_typed(publisher, draft):
    address = draft("kirby") + "change/"
    second = publisher.get(address)
    submit(publisher, address, {"charges-0-price": "20.00"})
    told = submit(publisher, second, {"charges-1-price": "6.00"})
    assert "publisher saved it" in text_of(told)
    assert "$19.64 to $20.00" in text_of(told)
    assert submit(publisher, told, {}).status_code == 302
    assert [
        str(c.price.normalize()) for c in Schedule.objects.get(status="draft").charges.all()
    ] == ["19.64", "6"]


def test_a_correction_needs_a_reason_and_the_review_and_is_recorded(publisher, estimate):
    address = published("kirby")
    review = submit(publisher, address + "change/", DOLLAR_MORE)["Location"]
    assert "reprices past bills: those dated from April 1, 2023" in text_of(publisher.get(review))
    assert "Give the reason" in text_of(confirmed(publisher, review, PUBLISH))
    assert submit(publisher, review, PUBLISH | {"reason": "Typo"}).status_code == 200
    assert estimate("kirby", KIRBY)["total"] == "36.66"
    confirmed(publisher, review, PUBLISH | {"reason": "Typo"})
    assert not Schedule.objects.filter(status="draft").exists()
    assert estimate("kirby", KIRBY)["total"] == "37.66"
    history = text_of(publisher.get(address + "history/"))
    assert "Typo publisher," in history
    assert "2 fields Where Field Old New Charge: Base rate Price $19.64 $20.64" in history
    assert "Loaded at first set-up" in history


def test_published_rates_are_withdrawn_and_never_deleted(publisher, draft, estimate):
    address = draft("kirby")
    submit(publisher, address + "change/", DOLLAR_MORE)
    confirmed(publisher, address + "review/", PUBLISH)
    assert estimate("kirby", LATER)["total"] == "37.66"
    assert publisher.post(address + "delete/", {"post": "yes"}).status_code == 403
    assert submit(publisher, address + "withdraw/", {"reason": "Repealed"}).status_code == 200
    assert confirmed(publisher, address + "withdraw/", {"reason": "Repealed"}).status_code == 302
    assert estimate("kirby", LATER)["total"] == "36.66"
    assert publisher.post(address + "delete/", {"post": "yes"}).status_code == 403


def test_a_draft_can_be_deleted_and_stays_in_the_utilitys_history(publisher, draft):
    assert submit(publisher, draft("kirby") + "delete/", {}).status_code == 302
    utility = Schedule.objects.get(utility__slug="kirby").utility
    assert "Deleted publisher" in text_of(
        publisher.get(f"/admin/rates/utility/{utility.pk}/history/")
    )
