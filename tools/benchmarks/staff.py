"""Helpers that upload a billing export to a running site, as its staff would."""

import tempfile
import time
from pathlib import Path

from django.contrib.auth.models import User
from django.test import Client

from rates.models import Utility
from staff.models import AccountRun, ExportMapping
from tools.benchmarks.exports import write_sample_billing_export
from tools.benchmarks.harness import Server


def make_export_with_customer_names(accounts: int, months: int = 12) -> bytes:
    """Return the last months of an export, with a name and an address on every row."""
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "export.csv"
        write_sample_billing_export(file, accounts, months)
        headings, *rows = file.read_text().splitlines()

    lines = [f"{headings},Name,Address"]
    for row in rows:
        account = row.partition(",")[0]
        lines.append(f"{row},Customer,{account} Example St")
    return "\n".join(lines).encode()


def upload_export_and_wait_for_run(server: Server, content: bytes) -> AccountRun:
    """Upload a file for Cedar Hill, keeping its names and addresses, and wait for the results."""
    # Saving the column mapping first keeps the run from stopping to ask about the columns.
    utility = Utility.objects.get(slug="cedar-hill")
    headings = content.partition(b"\n")[0].decode().split(",")
    mapping = {"headings": headings, "keep": ["Name", "Address"]}
    ExportMapping.objects.update_or_create(utility=utility, defaults=mapping)
    server.post_file(
        f"/admin/rates/utility/{utility.pk}/accounts/", content, make_signed_in_headers()
    )

    run = AccountRun.objects.latest("pk")
    while run.is_under_way:
        time.sleep(0.5)
        run.refresh_from_db()
    if run.state != "done":
        raise RuntimeError(f"The run is {run.state}. {run.message}")
    return run


def make_signed_in_headers() -> dict[str, str]:
    """Sign in as a superuser, and return the session and CSRF headers for later requests."""
    client = Client()
    client.force_login(User.objects.get(username="admin"))
    session = client.cookies["sessionid"].value
    token = "a" * 32
    return {"Cookie": f"sessionid={session}; csrftoken={token}", "X-CSRFToken": token}
