"""Every account has one outcome, and the accounts and the dollars add up to the file's."""

import csv
import re
from collections import Counter
from decimal import Decimal
from io import StringIO

import pytest
from django.contrib.auth.models import User
from hypothesis import HealthCheck, given, seed, settings
from hypothesis import strategies as st

from rates.models import Utility
from tests.staff.billing.planted import KINDS, LAYOUTS, plant
from tests.staff.forms import submit
from tests.support import load, text_of
from tests.tables import delimited
from tests.towns import TOWNS

FLAGS = ("--class", "Park=none")


def to_cents(dollars):
    return int(Decimal(dollars.replace("$", "").replace(",", "") or 0) * 100)


def read_summary_table(summary):
    """Return the accounts and the cents billed on each line, by outcome."""
    pattern = r"(?m)^(?:.*\((\w+)\)|All accounts) +([\d,]+)(?: +(\$[\d,.]+))?"
    return {
        outcome or "all": (int(accounts), to_cents(billed))
        for outcome, accounts, billed in re.findall(pattern, summary)
    }


def list_expected_lines(planted):
    counts = Counter(KINDS[kind][0] for kind in planted.kinds.values())
    lines = {outcome: (count, planted.cents[outcome]) for outcome, count in counts.items()}
    return lines | {"all": (len(planted.kinds), planted.cents.total())}


def check_accounts(rows, planted):
    found = {row["account_id"]: row for row in rows}
    billed = {account: kind for account, kind in planted.kinds.items() if kind != "park"}
    assert len(rows) == len(billed)
    for account, kind in billed.items():
        outcome, cause = KINDS[kind]
        assert found[account]["outcome"] == outcome, (kind, found[account])
        assert cause in found[account]["causes"], (kind, found[account])
    left_out = planted.cents["left_out"]
    assert sum(to_cents(row["billed"]) for row in rows) == planted.cents.total() - left_out


def check_command(run, planted):
    (headings, *rows), summary = run(
        "sample", delimited(planted.rows), "--date", planted.date, *FLAGS
    )
    check_accounts([dict(zip(headings, row, strict=True)) for row in rows], planted)
    assert read_summary_table(summary) == list_expected_lines(planted)


@pytest.mark.parametrize("town", TOWNS)
@seed(33)
@settings(max_examples=6, deadline=None, suppress_health_check=list(HealthCheck))
@given(layout=st.sampled_from(LAYOUTS), month=st.integers(0, 11), file_seed=st.integers(0, 10**6))
def test_every_planted_account_is_found_and_no_other(run, town, layout, month, file_seed):
    if not Utility.objects.filter(slug="sample").exists():
        load(TOWNS[town])
    check_command(run, plant(town, layout, month, file_seed, count=30))


@pytest.mark.parametrize(
    ("town", "layout", "month"),
    [("monthly", "lines", 0), ("quarterly", "bills", 1), ("seasonal", "two columns", 3)],
)
def test_several_processes_add_up_to_the_same(run, three_processes, town, layout, month):
    load(TOWNS[town])
    check_command(run, plant(town, layout, month, seed=1, count=150))


@pytest.mark.parametrize(("town", "layout"), list(zip(TOWNS, LAYOUTS * 3, strict=False)))
def test_a_kept_upload_gives_the_same_for_a_month_that_is_chosen_later(
    publisher, send, town, layout
):
    load(TOWNS[town]).staff.add(User.objects.get())
    planted = plant(town, layout, 1, seed=2)
    run = send(planted.rows, "sample", date="")
    submit(publisher, run, {"code_1": "none"})
    publisher.post(run, {"day": planted.date})

    download = publisher.get(run[:-1] + ".csv").content.decode("utf-8-sig")
    check_accounts(list(csv.DictReader(StringIO(download))), planted)
    total = Decimal(planted.cents.total()) / 100
    assert f"All accounts 60 ${total:,.2f}" in text_of(publisher.get(run))
    for outcome, (count, _cents) in list_expected_lines(planted).items():
        if outcome != "all":
            assert len(publisher.get(f"{run}{outcome}.csv").content.splitlines()) == 1 + count
