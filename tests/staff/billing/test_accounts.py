import csv
from io import BytesIO, StringIO

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rates.importing import BUNDLED
from rates.ratefile.text import read_rate_file
from readers.accounts.mapping import FileMapping
from readers.accounts.sources import open_account_file
from readers.table import TableError
from staff.billing.parallel import bill_accounts_and_write_csv
from staff.billing.run import BillingRun
from tests import exports
from tests.support import load, rate_file
from tests.tables import WAYS, delimited, saved

ROWS = [
    ["account_id", "use_dec", "use_jan", "use_feb", "date"],
    ["0007", "3000", "5000", "5000", "2023-04-15"],
    ["A-2", "500", "800", "900", "2023-05-02"],
]
HEADER = "account_id,use_dec,use_jan,use_feb\n"


@pytest.mark.parametrize("way", WAYS)
def test_every_way_of_saving(run, way):
    rows, summary = run("kirby", saved(ROWS, way))
    assert rows == [
        ["account_id", "average", "billed_volume", "total", "error"],
        ["0007", "4330", "4330", "36.66", ""],
        ["A-2", "730", "730", "19.64", ""],
    ]
    assert "Total revenue: $56.30" in summary
    assert "EXIT" not in summary


def test_headings_may_be_spanish_and_name_a_unit(run):
    rows, _ = run(
        "kirby", "Número de cuenta;Consumo dic (kgal);Consumo ene (kgal);Feb use (kgal)\n1;3;5;5,0"
    )
    assert rows[1][3] == "36.66"


def test_a_bad_row_neither_stops_the_run_nor_goes_missing(run):
    bad = ['1,"4,5",1,1', "2,3000", "3,3,000,5000,5000", ",1,1,1", '5,"3000,5000,5000']
    rows, summary = run("kirby", HEADER + "\n".join([*bad, '6,"3,000",5000,5000']))
    assert [(row[0], row[3], bool(row[4])) for row in rows[1:]] == [
        *((name, "", True) for name in ("1", "2", "3", "", "5")),
        ("6", "36.66", False),
    ]
    assert rows[1][4].startswith("use_dec:")
    assert "Failed: 5" in summary
    assert "EXIT 1" in summary


@pytest.mark.parametrize("name", ["=1+1", "+1", "-1", "@SUM(A1)"])
def test_a_formula_stays_text(run, name):
    assert run("kirby", f"{HEADER}{name},1,1,1")[0][1][0] == f"'{name}"


def test_a_quoted_cell_may_run_over_lines(run):
    rows, _ = run("kirby", 'account_id,address,average\n1,"1 Elm St\nKirby, TX",4330\n2,,900')
    assert [row[3] for row in rows[1:]] == ["36.66", "19.64"]


def test_comparing_two_dates(run):
    accounts = "account_id,customer,use,units\n1,commercial,50000,\n2,apartment,100000,24"
    rows, summary = run("garland", accounts, "--date", "2021-09-30", "--compare", "2021-10-01")
    assert rows[0][5:] == ["compare_total", "change"]
    assert [row[3:] for row in rows[1:]] == [
        ["204.15", "", "205.15", "1.00"],
        ["580.32", "", "600.48", "20.16"],
    ]
    assert "Total revenue compared: $805.63 (+$21.16)" in summary
    assert "go up: 2. Go down: 0" in summary


def test_a_billed_column_audits_the_billing_system(run):
    rows, _ = run("fountain", "account_id,average,billed\n1,4000,$34.33\n2,4000,36.25\n3,4000,")
    assert [row[5:] for row in rows] == [
        ["verdict", "difference", "causes", "billed", "outcome"],
        ["matches", "0.00", "", "34.33", "matches"],
        ["higher", "1.92", "new_account", "36.25", "mistake"],
        ["", "", "", "", "not_checked"],
    ]


@pytest.mark.parametrize(
    ("content", "flags", "says"),
    [
        ("use_dec\n1", (), "account_id"),
        ("account_id,use,Usage\n1,2,3", (), "Two columns"),
        (b"%PDF-1.4", (), "PDF"),
        (HEADER, ("--date", "2020-01-01"), "April 1, 2023"),
    ],
)
def test_a_file_or_flag_that_cannot_be_used_gets_a_message(run, content, flags, says):
    rows, summary = run("kirby", content, *flags)
    assert rows == []
    assert says in summary.partition("EXIT 1")[2]


KIRBY = read_rate_file((BUNDLED / "kirby.json").read_bytes())
cells = st.text(max_size=5) | st.sampled_from(
    ["3000", "3,000", "4,5", "3.000", "14/4/2023", "4/14/2023", '"', ""]
)


@settings(max_examples=300)
@given(st.lists(st.lists(cells, max_size=6), max_size=5), st.binary(max_size=20))
def test_any_table_gives_rows_or_a_message(rows, junk):
    named = [[f"{number}", *row] for number, row in enumerate(rows)]
    output = StringIO()
    try:
        file = BytesIO(delimited([ROWS[0], *named]).encode("utf-8", "replace") + junk)
        listed = open_account_file(file, KIRBY, KIRBY.confirmed, FileMapping())
        bill_accounts_and_write_csv(BillingRun(KIRBY, KIRBY.confirmed), listed, output)
    except TableError as error:
        assert str(error)
    else:
        results = list(csv.reader(StringIO(output.getvalue())))[1:]
        assert len(results) >= len(named)
        assert all(bool(row[3]) != bool(row[4]) for row in results)


JULY = ("--date", "2026-07-15", "--class", "R1=residential")


def table(run, rows, *flags):
    (headings, *accounts), summary = run(
        "kirby", rows if isinstance(rows, bytes) else delimited(rows), *flags
    )
    return {row[0]: dict(zip(headings, row, strict=True)) for row in accounts}, summary


@pytest.mark.parametrize("way", [way for way in WAYS if "space" not in way and "align" not in way])
def test_the_audit_finds_exactly_the_planted_causes(run, way):
    found, summary = table(run, saved(exports.planted(), way), *JULY)
    assert [(row["total"], row["causes"]) for row in found.values()] == [
        ("36.66", c) for c in exports.PLANTED
    ]
    assert summary.index("(multiplier): 1, $199.13 over") < summary.index(
        "(not_divided): 1, $44.30"
    )


@pytest.mark.parametrize(
    "text",
    [
        "Acct No,Dec 2025,Jan 2026,Feb 2026\n7,3000,5000,5000",
        "account_id,date,use\n7,2/13/2026,5000\n7,12/15/2025,3000\n7,1/14/2026,5000",
        "Account,Date,Reading\n7,11/14/25,1000\n7,12/15/25,4000\n7,1/14/26,9000\n7,2/13/26,14000",
        "cust_id,use_kgal,use_month,use_year\n7,3,12,2025\n7,5,1,2026\n7,5,2,2026",
        "Account,Bill date,Service,Usage,Cost\n"
        + "".join(
            f"7,{day},Water,{use},9\n7,{day},Sewer,{use},9\n7,{day},Electric,800,9\n"
            for day, use in (("12/20/25", 3000), ("1/20/26", 5000), ("2/20/26", 5000))
        ),
    ],
)
def test_each_layout_of_an_export(run, text):
    assert table(run, text.encode(), *JULY)[0]["7"]["total"] == "36.66"


def test_untidy_accounts_get_an_error_or_a_remark(run):
    rows = [
        exports.HEADINGS,
        *exports.bills("gap", uses=(1, 1, 1, 3000, 0, 5000)),
        *exports.bills("new", uses=(0, 0, 0, 0, 5000, 5000)),
        *exports.bills("leak", uses=(0, 0, 0, 3000, 4000, 6000)),
        *exports.bills("=twice"),
        ["=twice", "R1", "2026-01-20", "3000", ""],
        *exports.bills("moved"),
        ["moved", "Commercial", "2026-06-14", "1", ""],
        *exports.bills("park", code="IRR"),
    ]
    assert "IRR" in run("kirby", delimited(rows), *JULY)[1].partition("EXIT 1")[2]
    found, summary = table(run, rows, *JULY, "--class", "IRR=none", "--links", "https://x.example")
    assert list(found) == ["gap", "new", "leak", "'=twice", "moved"]
    assert "no bill for January 2026" in found["gap"]["error"]
    assert (found["new"]["total"], found["new"]["remarks"][:13]) == ("60.52", "Billed as new")
    assert "Possible leak" in found["leak"]["remarks"]
    assert (found["'=twice"]["average"], "were added" in found["'=twice"]["remarks"]) == (
        "5330",
        True,
    )
    assert "class changes" in found["moved"]["remarks"]
    assert found["leak"]["link"].startswith("https://x.example/kirby/?customer=residential&use_dec")
    assert "leak" not in found["leak"]["link"]
    assert "class is none: 1." in summary


@pytest.mark.parametrize(
    ("days", "average", "says"),
    [
        (["2025-12-01", "2026-02-01"], "1500", ""),
        (["2026-01-31", "2026-03-31"], "1500", ""),
        (["2026-02-01", "2026-03-01"], "1500", "only 28 days after the bill before it"),
        (["2025-12-01", "2025-12-20", "2026-02-01"], "3000", "were added"),
        (["2025-12-01", "2026-04-01"], "", "1 of the 2 bills"),
        (["2025-11-30", "2026-03-20"], "", "gap"),
    ],
)
def test_a_window_takes_the_bills_read_in_it(run, days, average, says):
    rule = {"window": {"opens": "12-01", "closes": "03-31", "bills": 2}}
    load(rate_file({"basis": "average", "average": rule}, billing="bimonthly"))
    rows = [["7", day, str(1000 * n)] for n, day in enumerate(["2025-09-30", *days])]
    text = delimited([["account", "read date", "use"], *rows])
    found = dict(zip(*run("sample", text, "--date", "2026-07-15")[0], strict=True))
    assert found["average"] == average
    assert says in found["remarks"] + found["error"]


def test_a_lists_class_codes_are_never_ignored(run):
    rows = [
        ["account_id", "cust_class", "average", "use"],
        ["1", "R1", "4330", "9000"],
        ["2", "COMMERCIAL", "4330", "9000"],
    ]
    assert run("kirby", delimited(rows))[0] == []
    assert [row["total"] for row in table(run, rows, *JULY)[0].values()] == ["36.66", "60.52"]


def test_a_file_shared_among_processes_keeps_its_order_and_totals(run, three_processes):
    rows = [row for n in range(1500, 0, -1) for row in exports.bills(str(n), "36.66")]
    found, summary = table(run, [exports.HEADINGS, *rows], *JULY)
    assert list(found) == [str(n) for n in range(1500, 0, -1)]
    assert "Total revenue: $54,990.00" in summary


def test_confirming_the_guessed_date_keeps_the_read_dates_beside_it(run):
    home = {"slug": "home", "name": "Home", "basis": "average"}
    home["average"] = {"window": {"opens": "11-10", "closes": "03-10", "bills": 2}}
    rules = {"effective": "2020-01-01", "citation": "1", "classes": [home]}
    rules["charges"] = [{"label": "Use", "kind": "volume", "price": "1"}]
    load({"format": 1, "slug": "town", "name": "Town", "unit": "ccf", "schedules": [rules]})
    # November's bill was read before the window opened.
    text = (
        "Account,Bill Month,Read Date,Use (CCF)\n1,Nov 2025,2025-11-05,40\n"
        "1,Dec 2025,2025-12-05,10\n1,Jan 2026,2026-01-05,20\n1,Feb 2026,2026-02-05,50"
    )
    for flags in ((), ("--column", "date=Bill Month")):
        rows, summary = run("town", text, "--date", "2026-07-15", *flags)
        assert (rows[1][1], "date = Bill Month" in summary) == ("15", True)


def test_confirming_the_guessed_service_keeps_a_second_such_column(run):
    rows = [["Account", "Read Date", "Service", "Service Type", "Usage (gal)"]]
    for day, use in zip(exports.DAYS[3:], ("3000", "5000", "5000"), strict=True):
        rows += [["1", day, "Metered", "Water", use], ["1", day, "Metered", "Electric", "900"]]
    for flags in ((), ("--column", "service=Service")):
        assert table(run, rows, *JULY, *flags)[0]["1"]["total"] == "36.66"


def test_a_column_that_the_clerk_says_is_not_there_is_not_guessed(run):
    rows = [["Account", "Read Date", "Service", "Usage (gal)", "Amount", "Units"]]
    for day, use in zip(exports.DAYS[3:], ("3000", "5000", "5000"), strict=True):
        rows += [["1", day, "Water", use, "30.00", "2"], ["1", day, "Sewer", "", "36.66", "2"]]
    assert "units = Units, " in table(run, rows, *JULY)[1].replace(".", ", ")
    summary = table(run, rows, *JULY, "--column", "billed=", "--column", "units=")[1]
    assert "Columns not used: Amount, Units." in summary


def test_a_column_given_one_role_is_not_guessed_for_another(run):
    rows = [["Meter", "Read Date", "Usage (gal)"]]
    rows += [["1", *bill] for bill in zip(exports.DAYS[3:], ("3000", "5000", "5000"), strict=True)]
    found, summary = table(run, rows, *JULY, "--column", "account=Meter")
    assert found["1"]["total"] == "36.66"
    assert "account = Meter" in summary
    assert "meter = Meter" not in summary
