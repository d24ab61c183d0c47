import csv
from io import BytesIO, StringIO

import pytest
from django.contrib.auth.models import User
from django.core.management import CommandError, call_command

from rates.models import Utility
from tests.staff.billing.town_exports import HEADINGS
from tests.staff.forms import submit
from tests.support import load
from tests.tables import delimited
from tests.towns import TOWNS


@pytest.fixture
def run(bundled, tmp_path):
    """Runs `estimate_accounts`, and gives the rows of its CSV and its summary."""

    def command(slug, content, *flags):
        path, output, summary = tmp_path / "accounts", StringIO(), StringIO()
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        try:
            call_command(
                "estimate_accounts", slug, str(path), *flags, stdout=output, stderr=summary
            )
        except CommandError as error:
            summary.write(f"EXIT 1: {error}")
        return list(csv.reader(StringIO(output.getvalue()))), summary.getvalue()

    return command


@pytest.fixture
def three_processes(monkeypatch):
    """Shares any file among three processes, whatever its size and this machine's."""
    command = "staff.management.commands.estimate_accounts"
    monkeypatch.setattr(f"{command}.count_processes_for_file_size", lambda *_given: 3)


@pytest.fixture
def bill(run):
    """Bills a table for July 2026, and gives each account's cells by column, and the summary."""

    def accounts(table, *flags, slug="kirby"):
        content = table if isinstance(table, str | bytes) else delimited(table)
        rows, summary = run(slug, content, "--date", "2026-07-15", *flags)
        return {row[0]: dict(zip(rows[0], row, strict=True)) for row in rows[1:]}, summary

    return accounts


@pytest.fixture
def send(publisher):
    """Sends a table in the admin, and gives the address of its run."""

    def upload(rows, slug="kirby", **fields):
        address = f"/admin/rates/utility/{Utility.objects.get(slug=slug).pk}/accounts/"
        file = BytesIO(delimited(rows).encode())
        return submit(publisher, address, {"file": file, "date": "7/15/2026"} | fields)["Location"]

    return upload


@pytest.fixture
def upload(publisher, send):
    """Uploads rows for a made-up town, confirms the columns, and gives the address of the run."""

    def upload_and_confirm(rows, town=TOWNS["monthly"], date="", hours_kept=24, **mapping):
        if not Utility.objects.filter(slug="sample").exists():
            load(town).staff.add(User.objects.get(username="publisher"))
        address = send([HEADINGS, *rows], "sample", date=date, hours_kept=hours_kept, remap="on")
        submit(publisher, address, mapping)
        return address

    return upload_and_confirm


@pytest.fixture
def audit(bill):
    def audit_july(rows, *flags, town=TOWNS["monthly"], headings=HEADINGS):
        load(town)
        return bill([headings, *rows], *flags, slug="sample")

    return audit_july
