import csv
from io import BytesIO, StringIO

import pytest
from django.core.management import CommandError, call_command
from hypothesis import given, settings
from hypothesis import strategies as st

from calculator.accounts.rows import AccountList
from calculator.accounts.run import Run
from calculator.tables import TableError
from rates.importing import BUNDLED
from rates.ratefile.text import read_rate_file
from tests.tables import WAYS, delimited, saved

ROWS = [
    ["account_id", "use_dec", "use_jan", "use_feb", "date"],
    ["0007", "3000", "5000", "5000", "2023-04-15"],
    ["A-2", "500", "800", "900", "2023-05-02"],
]
HEADER = "account_id,use_dec,use_jan,use_feb\n"


@pytest.fixture
def run(bundled, tmp_path):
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
    assert "rise: 2. Fall: 0" in summary


def test_a_billed_column_audits_the_billing_system(run):
    rows, _ = run("fountain", "account_id,average,billed\n1,4000,$34.33\n2,4000,36.25\n3,4000,")
    assert [row[5:] for row in rows] == [
        ["verdict", "difference", "causes"],
        ["matches", "0.00", ""],
        ["higher", "1.92", "new_account"],
        ["", "", ""],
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
        listed = AccountList(
            BytesIO(delimited([ROWS[0], *named]).encode("utf-8", "replace") + junk)
        )
        Run(KIRBY, KIRBY.confirmed).write(listed, output)
    except TableError as error:
        assert str(error)
    else:
        results = list(csv.reader(StringIO(output.getvalue())))[1:]
        assert len(results) >= len(named)
        assert all(bool(row[3]) != bool(row[4]) for row in results)
