"""Which column or sheet of an export is used, when several could be."""

from tests import exports
from tests.tables import xlsx

WINTER = ("2025-12-14", "2026-01-14", "2026-02-14")


def test_the_date_column_that_is_named_is_used(bill):
    headings = ["Account", "Usage (gal)", "Read Date", "Posted"]
    earlier = ("2025-11-14", "2025-12-14", "2026-01-14", "2026-02-14", "2026-06-14")
    later = (*WINTER, "2026-03-14", "2026-07-14")
    rows = [
        ["1", use, read, posted]
        for use, read, posted in zip((3000, 5000, 5000, 8000, 1), earlier, later, strict=True)
    ]
    assert bill([headings, *rows], "--column", "date=Posted")[0]["1"]["average"] == "4330"


def test_dates_with_the_year_first_need_no_remark_on_their_order(bill):
    _accounts, summary = bill([exports.HEADINGS, *exports.bills("1", code="residential")])
    assert "Dates were read" not in summary


def test_two_columns_of_use_are_asked_about_as_use(bill):
    rows = [["1", day, 3000 + 700 * n, 9000 - 900 * n] for n, day in enumerate(WINTER)]
    _accounts, summary = bill([["Account", "Read Date", "Usage A", "Usage B"], *rows])
    assert "--column use=" in summary


def test_two_account_columns_that_agree_are_no_question(bill):
    rows = [[row[0], *row] for row in exports.bills("1", code="residential")]
    assert bill([[exports.HEADINGS[0], *exports.HEADINGS], *rows])[0]["1"]["total"] == "36.66"


def test_beside_a_named_column_of_use_units_are_living_units(bill):
    days = (*WINTER, "2026-03-14", "2026-07-14")
    rows = [["1", "apartment", day, 8000, 4] for day in days]
    table = [["Account", "Class", "Read Date", "X1", "Units"], *rows]
    _accounts, summary = bill(table, "--column", "use=X1", slug="garland")
    assert "units = Units" in summary


def test_a_workbook_with_two_sheets_of_accounts_is_refused(bill):
    sheet = [["account_id", "average"], ["1", "4330"]]
    assert "More than one sheet lists accounts" in bill(xlsx(sheet, sheet))[1]
