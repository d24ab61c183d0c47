"""Sewer amounts that are split over several columns, and the columns that staff keep."""

import pytest

from tests.staff.billing.town_exports import (
    HEADINGS,
    make_home,
)
from tests.support import load
from tests.towns import TOWNS


@pytest.mark.parametrize(
    ("headings", "cells", "flags", "billed"),
    [
        (["Sewer Base", "Sewer Volume"], ["15.00", "20.00"], [], "35.00"),
        (["Sewer Base", "Sewer Usage Charge"], ["15", "20"], [], "35.00"),
        (["Sewer Base", "Sewer Volume"], ["", "20.00"], [], "20.00"),
        (["Sewer Base", "Sewer Volume", "Sewer Total"], ["15.00", "20.00", "36.00"], [], "36.00"),
        (["A", "B"], ["15", "20"], ["--column", "billed=A", "--column", "billed=B"], "35.00"),
        (["A", "B"], ["15", "20"], ["--column", "billed=A", "--column", "billed=a"], "15.00"),
        # These are gallons, and a base charge alone is no amount.
        (["Sewer Base", "Sewer Usage"], ["15.00", "4000"], [], None),
    ],
)
@pytest.mark.parametrize("is_export", [True, False])
def test_an_amount_in_several_columns(audit, headings, cells, flags, billed, is_export):
    first = ["account_id", "average"]
    rows = [["1", "4000", *cells]]
    if is_export:
        first = ["Account", "Bill Date", "Water (gal)"]
        rows = [[row[0], *row[3:5], *cells] for row in make_home("1")]
    found, _summary = audit(rows, *flags, headings=first + headings)
    assert found["1"].get("billed") == billed


def test_one_unreadable_part_fails_the_amount(audit):
    rows = [[row[0], *row[3:5], "15.00", "20.00"] for row in make_home("1")]
    rows[-1][-1] = "2O.00"
    headings = ["Account", "Bill Date", "Water (gal)", "Sewer Base", "Sewer Volume"]
    found, summary = audit(rows, headings=headings)
    assert "Row 5: “2O.00” is not an amount" in found["1"]["error"]
    assert "Nothing was audited" in summary


def test_kept_columns_come_last_from_the_latest_row_and_stay_text(run):
    load(TOWNS["monthly"])
    rows = make_home("1", name="Old owner", address="=1+1")
    rows[-1][1:3] = ["Díaz, Ana", ""]
    headings = [HEADINGS[0], "total", "@Address", *HEADINGS[3:]]
    text = "\n".join(",".join(f'"{cell}"' for cell in row) for row in [headings, *reversed(rows)])
    flags = ("--date", "2026-07-15", "--keep", "@Address", "--keep", "total")
    (columns, cells), _summary = run("sample", text, *flags)
    assert (columns[-2:], cells[-2:]) == (["'@Address", "total"], ["'=1+1", "Díaz, Ana"])
    assert cells[3] == "35.00"
    assert 'No column is headed "Phone"' in run("sample", text, "--keep", "Phone")[1]
