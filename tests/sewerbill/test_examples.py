"""The examples work as the README shows them."""

import csv
import json
import re
import shlex
from io import StringIO

import pytest
from django.core.management import call_command

from tests.support import ROOT, load, text_of

README = (ROOT / "README.md").read_text("utf-8")
RATES = ROOT / "examples" / "rates.json"


@pytest.fixture
def follow(db, monkeypatch, on_day):
    """Runs the README's line for a command, and gives its output and its remarks."""
    monkeypatch.chdir(ROOT)
    on_day("2026-12-24")

    def run(command):
        output, remarks = StringIO(), StringIO()
        line = re.search(rf"manage\.py ({command} .*)", README)[1]
        call_command(*shlex.split(line), stdout=output, stderr=remarks)
        return output.getvalue(), remarks.getvalue()

    return run


def test_the_rates_load_with_no_warning_and_show_their_plan(follow, client):
    assert follow("import_rates")[1] == ""
    page = text_of(client.get("/example-town/plan/"))
    # 4,000 gallons: 15.00 + 4 x 5.00 now, and 17.37 + 4 x 5.79 in the last year.
    assert ("$35.00" in page, "$40.53" in page) == (True, True)


def test_the_audit_finds_the_three_mistakes_and_the_leak(follow):
    follow("import_rates")
    output, summary = follow("estimate_accounts")
    rows = list(csv.DictReader(StringIO(output)))
    differing = {row["account_id"]: row["difference"] for row in rows if row["causes"]}
    # At $5 a thousand: 12,900 for 4,300; 7,000 for 4,700; and 6,800 for 3,600.
    assert differing == {"1006": "43.00", "1007": "11.50", "1008": "16.00"}
    assert [row["account_id"] for row in rows if "leak" in row["remarks"]] == ["1009"]
    for line in re.search(r"(?s)```text\n(.*?)```", README)[1].splitlines():
        assert line in summary


def test_the_history_gives_last_winters_bills(follow, client):
    follow("import_rates")
    file, address = re.search(r"curl .*file=@(\S+) http://127.0.0.1:8000(\S+)", README).groups()
    with (ROOT / file).open("rb") as history:
        found = client.post(address, {"file": history}).json()["inputs"]
    assert [found[f"use_{month}"] for month in ("dec", "jan", "feb")] == ["3500", "4500", "4000"]


@pytest.mark.parametrize(("left_out", "is_warned"), [(3, False), (0, True)])
def test_a_whole_service_may_stay_as_it_was_but_not_part_of_one(db, tmp_path, left_out, is_warned):
    data = json.loads(RATES.read_bytes())
    now, proposed = data["schedules"][:2]
    load(data | {"schedules": [now]})
    proposed["other_charges"][left_out] = now["other_charges"][left_out]
    file, remarks = tmp_path / "rates.json", StringIO()
    file.write_text(json.dumps(data | {"schedules": [now, proposed]}))
    call_command("import_rates", file, "--replace", stdout=StringIO(), stderr=remarks)
    assert ("differs from how the checked" in remarks.getvalue()) == is_warned
