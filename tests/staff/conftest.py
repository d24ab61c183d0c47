import pytest

from rates.models import Schedule
from tests.staff.forms import submit


@pytest.fixture
def publisher(client, staff):
    client.force_login(staff("Publishers", "kirby", "cedar-hill"))
    return client


@pytest.fixture
def draft(publisher):
    """Copies a utility's schedule to a draft, and gives that draft's address."""

    def copy(slug, first_day="4/1/2090"):
        published = Schedule.objects.get(utility__slug=slug, status="published")
        response = submit(
            publisher, f"/admin/rates/schedule/{published.pk}/copy/", {"effective": first_day}
        )
        return response["Location"].removesuffix("change/")

    return copy
