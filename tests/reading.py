"""Reading a history or an export straight from its text, for a made-up town."""

import json
from dataclasses import replace
from datetime import date
from io import BytesIO

from calculator.history.reading import read_winter_from_usage_history
from readers.accounts.mapping import FileMapping
from readers.accounts.sources import open_account_file
from staff.billing.kept_file import StoredUpload, compress_accounts_for_storage
from tests.support import parsed
from tests.towns import TOWNS

TOWN = parsed(TOWNS["monthly"])
JULY = date(2026, 7, 15)
WINTER = ("use_dec", "use_jan", "use_feb")


def find(content, today=JULY, town=TOWN, **options):
    if isinstance(content, str):
        content = content.encode()
    return read_winter_from_usage_history(content, "file", town, options, today)


def read_winter(content, **options):
    """Return a history's three winter bills, which must come with no error."""
    finding = find(content, **options)
    assert finding.errors == {}
    return [int(finding.inputs[name]) for name in WINTER]


def list_notes(finding, code):
    return [note.text for note in finding.notes if note.code == code]


def read_export(content, day=JULY, town=TOWN, shares=1, **mapping):
    """Return an export's accounts by number, and the ledger of its rows."""
    if isinstance(content, str):
        content = content.encode()
    accounts = {}
    ledgers = []
    for share in range(shares):
        source = open_account_file(
            BytesIO(content), town, day, FileMapping(**mapping), lists_rows=True
        )
        accounts |= {each.identifier: each for each in source.read_accounts(share, shares)}
        ledgers.append(source.ledger)
    check_kept_accounts(accounts, content, day, town, mapping)
    for ledger in ledgers[1:]:
        ledgers[0].merge(ledger)
    return accounts, ledgers[0]


def check_kept_accounts(accounts, content, day, town, mapping):
    """What the admin stores of a file must give the same accounts as the file itself."""
    source = open_account_file(BytesIO(content), town, day, FileMapping(**mapping))
    packed = compress_accounts_for_storage(source, town, day, on_progress=int)
    file = StoredUpload(json.loads(json.dumps(packed.about)))
    kept = map(file.make_account_reader_for_day(town, day), file.read_all_accounts(packed.parts))

    def describe(account):
        # A line's name is stored only as a number.
        lines = [line._replace(name="") for line in account.lines_before]
        return replace(account, lines_before=lines, remarks=list(account.remarks))

    assert {each.identifier: describe(each) for each in kept} == {
        number: describe(each) for number, each in accounts.items()
    }


def read_account(header, rows, **options):
    """Return the only account of an export that has these rows."""
    text = "\n".join([f"Account,{header}", *(f"7,{row}" for row in rows)])
    return read_export(text, **options)[0]["7"]


def read_both(header, rows):
    """Return the winter's bills from a history and from an export, or None where it fails."""
    finding = find("\n".join([header, *rows]))
    parameters = read_account(header, rows).parameters
    history = None if finding.errors else [int(finding.inputs[name]) for name in WINTER]
    return history, [parameters[name] for name in WINTER] if parameters else None


def marked(december="", january="", february=""):
    """Return the rows of three winter bills, each with one more cell."""
    return [
        f"12/14/2025,3100,{december}",
        f"1/14/2026,5200,{january}",
        f"2/14/2026,4300,{february}",
    ]
