"""Two proposals are before the council, and a change to the first reaches the second."""

import json

import pytest

from rates.models import Schedule, Utility
from rates.ratefile.text import write_rate_file
from rates.storage import load_utility
from tests.staff.clerk import open_rates, start_new_rates
from tests.staff.forms import utility_address
from tests.support import load


@pytest.fixture
def rates(publisher, elm):
    elm()
    first = start_new_rates(publisher, "elm", "4/1/2027", increase="4", citation="A")
    first.finish("propose", hearing="In March.")
    second = start_new_rates(publisher, "elm", "1/1/2028", increase="12", citation="B")
    second.finish("propose", hearing="In October.")
    return open_rates(publisher, "elm")


def list_new_schedules():
    rows = Schedule.objects.filter(utility__slug="elm", effective__year__gt=2026)
    return [(row.status, row.citation, row.hearing, row.charges.first().label) for row in rows]


def count_proposals(publisher):
    return open_rates(publisher, "elm").text.count("Adopt the proposal")


@pytest.mark.parametrize(
    ("outcome", "typed", "first"),
    [
        ("adopt", {"citation": "A, adopted"}, ("published", "A, adopted", "In March.", "Fee")),
        ("propose", {"hearing": "In April."}, ("proposed", "A", "In April.", "Fee")),
    ],
)
def test_acting_on_one_leaves_the_other_a_proposal(rates, outcome, typed, first):
    review = rates.press("Amend the proposal").follow("Base charge").save(label="Fee").review()
    assert "January 1, 2028 change too, and stay proposed" in review
    review.finish(outcome, **typed)
    assert list_new_schedules() == [first, ("proposed", "B", "In October.", "Fee")]


def test_earlier_new_rates_are_a_proposal_of_their_own(rates, publisher):
    page = start_new_rates(publisher, "elm", "2/1/2027", citation="C")
    review = page.follow("Base charge").save(label="Fee").review()
    assert review.outcomes == ["propose", "publish"]
    review.finish("propose", hearing="In January.")
    hearings = [hearing for _status, _citation, hearing, _label in list_new_schedules()]
    assert hearings == ["In January.", "In March.", "In October."]
    assert count_proposals(publisher) == 3


def test_they_are_still_two_after_an_export_and_an_import(rates, publisher):
    exported = publisher.get(utility_address("elm", "export/")).content
    staff = list(Utility.objects.get(slug="elm").staff.all())
    Utility.objects.get(slug="elm").delete()
    load(exported).staff.add(*staff)
    assert count_proposals(publisher) == 2


def adopt_the_second():
    data = json.loads(write_rate_file(load_utility("elm")[1]))
    data["schedules"][-1]["status"] = "published"
    load(data)


def test_amending_a_proposal_leaves_later_adopted_rates_alone(rates, bill):
    adopt_the_second()
    panel = rates.reload().press("Amend the proposal").follow("Add a charge")
    assert "Later published rates stay as they are" in panel
    panel.save("Add", label="Fee", price="20").finish("propose")
    assert bill(2028) == "36.40"  # 14.50 and 4.50 plus 12% are 16.24 and 5.04


def test_adopted_rates_are_not_measured_from_a_proposal(rates, estimate):
    adopt_the_second()
    steps = estimate("elm", "average=4000&include=plan")["plan"]
    assert [step["change"] for step in steps] == ["1.30", "3.90"]  # 4% and 12% of 32.50
