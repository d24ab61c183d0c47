"""The SQL in a PostgreSQL backup, cut down to Sewerbill's own tables.

pg_restore can choose entries itself only from a list in a file, which a killed restore would
leave behind.
"""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from sewerbill.backups.postgresql_programs import run_pg_restore
from sewerbill.backups.tables import Migrations, check_complete, own_tables

_HEADING = re.compile(
    r"-- (?:Data for )?Name: (?P<name>.*?); Type: (?P<kind>.*?); Schema: (?P<schema>.*?); Owner:"
)
_NAME = r'(?:"(?:[^"]|"")+"|[^\s."]+)'
_TABLE_OF_INDEX_OR_SEQUENCE = re.compile(
    rf"(?:INDEX {_NAME} ON|ALTER TABLE) {_NAME}\.(?P<table>{_NAME})"
)
_END_OF_ROWS = "\\."
# Comments and psql's commands are not SQL. The settings are made apart, for one transaction.
_NOT_A_STATEMENT = ("--", "\\", "SET ")


@dataclass
class Entry:
    """One table, index, key or sequence, or one table's rows."""

    name: str
    kind: str
    schema: str
    sql: str = ""
    rows: list[str] = field(default_factory=list)


class Script(NamedTuple):
    entries: list[Entry]
    applied: Migrations
    encoding: str


def read_script(backup: bytes, schema: str) -> Script:
    """Return the entries to restore, and raise BackupError if any table is missing.

    Backups from earlier releases hold the whole database, other programs' tables included.
    """
    output = run_pg_restore(backup, "--no-owner", "--no-privileges", "--file=-")
    text = output.decode(errors="surrogateescape")
    entries = _split_into_entries(text)

    all_tables = [entry for entry in entries if entry.kind == "TABLE"]
    homes = [table.schema for table in all_tables if table.name == "rates_utility"]
    home = homes[0] if homes and schema not in homes else schema
    entries = [entry for entry in entries if entry.schema == home]

    applied = _list_migrations(entries)
    tables = own_tables([entry.name for entry in entries if entry.kind == "TABLE"], applied)
    check_complete(tables, applied)

    ours = [entry for entry in entries if _find_table(entry, entries) in tables]
    encoding = re.search(r"SET client_encoding = '(\w+)';", text)
    return Script(ours, applied, encoding[1] if encoding else "UTF8")


def _split_into_entries(text: str) -> list[Entry]:
    entries = [Entry("", "PREAMBLE", "")]
    is_in_rows = False
    for line in text.split("\n"):
        if is_in_rows and line.rstrip("\r") == _END_OF_ROWS:
            is_in_rows = False
        elif is_in_rows:
            entries[-1].rows.append(line)
        elif heading := _HEADING.match(line):
            entries.append(Entry(heading["name"], heading["kind"], heading["schema"]))
        elif not line.startswith(_NOT_A_STATEMENT):
            entries[-1].sql += f"{line}\n"
            is_in_rows = entries[-1].kind == "TABLE DATA" and line.startswith("COPY ")
    return entries


def _list_migrations(entries: list[Entry]) -> Migrations:
    applied = set()
    for entry in entries:
        if entry.name == "django_migrations":
            for row in entry.rows:
                _key, app, name, *_rest = row.split("\t")
                applied.add((app, name))
    return applied


def _find_table(entry: Entry, entries: list[Entry]) -> str | None:
    """Return the name of the table that an entry belongs to, if it belongs to one."""
    if entry.kind in ("TABLE", "TABLE DATA"):
        return entry.name
    if entry.kind in ("CONSTRAINT", "FK CONSTRAINT"):
        return entry.name.split()[0]
    if entry.kind in ("INDEX", "SEQUENCE"):
        owner = _TABLE_OF_INDEX_OR_SEQUENCE.search(entry.sql)
        return owner["table"] if owner else None
    if entry.kind == "SEQUENCE SET":
        for other in entries:
            if (other.kind, other.name) == ("SEQUENCE", entry.name):
                return _find_table(other, entries)
    return None
