"""Numbers that only ever go up may be a running total, whatever their heading says."""

from io import BytesIO

import pytest

from readers.accounts.mapping import FileMapping
from readers.accounts.sources import open_account_file
from tests.reading import JULY, TOWN, find, list_notes

DAYS = ["10/14/2025", "11/14/2025", "12/14/2025", "1/14/2026", "2/14/2026", "3/14/2026"]
RISING = [3000, 6500, 9900, 14000, 17500, 21000]


def list_rows(uses):
    return [f"{day},{use}" for day, use in zip(DAYS[-len(uses) :], uses, strict=True)]


@pytest.mark.parametrize(
    ("uses", "options", "has_note"),
    [
        (RISING, {}, True),
        (RISING[1:], {}, True),
        (RISING[2:], {}, False),
        ([3000, 6500, 6500, 14000, 17500, 21000], {}, False),
        (RISING, {"figures": "use"}, False),
        (RISING, {"figures": "readings"}, False),
    ],
)
def test_a_short_history_that_always_rises_gets_a_note(uses, options, has_note):
    finding = find("\n".join(["Date,Usage (gal)", *list_rows(uses)]), **options)
    assert finding.errors == {}
    assert bool(list_notes(finding, "keeps_rising")) == has_note


@pytest.mark.parametrize(("rising_accounts", "is_warned"), [(3, True), (2, False)])
def test_an_export_in_which_most_accounts_always_rise_gets_a_warning(rising_accounts, is_warned):
    lines = ["Account,Date,Usage (gal)"]
    for account in range(4):
        uses = RISING if account < rising_accounts else RISING[::-1]
        lines += [f"{account},{row}" for row in list_rows(uses)]
    export = open_account_file(BytesIO("\n".join(lines).encode()), TOWN, JULY, FileMapping())
    assert any("keep going up" in warning for warning in export.warnings) == is_warned
