import pytest
from django.contrib.auth.models import User

from tests.larger_utilities import fixed, volume
from tests.staff.towns import HOME, METER
from tests.support import load, rate_file

# By year: the base charge, and the price of 1,000 gallons.
PRICES = {2026: ("14.50", "4.50"), 2027: ("15.23", "4.73"), 2028: ("15.99", "4.97")}


@pytest.fixture(autouse=True)
def every_test_is_on_christmas_eve(christmas_eve):
    pass


@pytest.fixture
def elm(publisher):
    """Loads a town whose rates start each April. The later years have the status that is given."""

    def load_town(later=None, has_meters=False, **details):
        schedules = []
        for year, (base, price) in PRICES.items():
            charges = [fixed(base, label="Base charge"), volume(price, label="Volume charge")]
            schedule = {
                "effective": f"{year}-04-01",
                "status": "published" if year == 2026 else later,
                "citation": f"Ordinance {year}",
                "classes": [HOME],
                "choices": [METER] if has_meters else [],
                "charges": charges,
            }
            if schedule["status"]:
                schedules.append(schedule)
        row = load(rate_file(HOME, slug="elm", name="Elm", **details) | {"schedules": schedules})
        row.staff.add(*User.objects.all())

    return load_town


@pytest.fixture
def bill(estimate):
    """The sewer bill at Elm in May of a year, for an average of 4,000 gallons."""

    def ask(year, more=""):
        return estimate("elm", f"average=4000&date={year}-05-01&{more}")["total"]

    return ask


@pytest.fixture
def plan(estimate):
    """What residents of Elm see of the rates to come, for an average of 4,000 gallons."""

    def ask():
        steps = estimate("elm", "average=4000&include=plan")["plan"]
        return [(step["effective"], step["status"], step["total"]) for step in steps]

    return ask
