import pytest
from django.contrib.auth.models import User

from tests.staff.billing.revenue.years import HEADINGS
from tests.staff.forms import submit
from tests.support import load
from tests.towns import TOWNS


@pytest.fixture
def year(bill):
    """Runs the command with --year for July 2026, and gives the cells and the year's summary."""

    def price_year(rows, *flags, town=TOWNS["monthly"], headings=HEADINGS):
        load(town)
        accounts, summary = bill([headings, *rows], "--year", *flags, slug="sample")
        return accounts, summary.partition("The year from ")[2] or summary

    return price_year


@pytest.fixture
def keep(publisher, send):
    """Uploads rows for a made-up town, and gives the address of the run."""

    def upload_and_confirm(rows, town=TOWNS["monthly"], headings=HEADINGS, date="", **mapping):
        load(town).staff.add(User.objects.get(username="publisher"))
        run = send([headings, *rows], "sample", date=date, remap="on")
        submit(publisher, run, mapping)
        return run

    return upload_and_confirm
