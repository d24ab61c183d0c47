"""Reads the SQL in a PostgreSQL backup, and keeps only the parts for Sewerbill's own tables.

pg_restore can filter entries itself, but only from a list in a file, and a killed restore would
leave that file behind.
"""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from sewerbill.backups.postgresql_programs import run_pg_restore
from sewerbill.backups.tables import Migrations, check_no_table_is_missing, select_sewerbill_tables

_HEADING = re.compile(
    r"-- (?:Data for )?Name: (?P<name>.*?); Type: (?P<kind>.*?); Schema: (?P<schema>.*?); Owner:"
)
_NAME = r'(?:"(?:[^"]|"")+"|[^\s."]+)'
_TABLE_OF_INDEX_OR_SEQUENCE = re.compile(
    rf"(?:INDEX {_NAME} ON|ALTER TABLE) {_NAME}\.(?P<table>{_NAME})"
)
_END_OF_ROWS = "\\."
# Comments and psql's backslash commands are not SQL. SET lines are skipped too, because the restore
# makes its own settings, which last for only one transaction.
_NOT_A_STATEMENT = ("--", "\\", "SET ")


@dataclass
class Entry:
    """One section of a backup's SQL: a table, an index, a key, a sequence, or a table's rows."""

    name: str
    kind: str
    schema: str
    sql: str = ""
    rows: list[str] = field(default_factory=list)


class Script(NamedTuple):
    """The entries to restore from a backup, with its applied migrations and text encoding."""

    entries: list[Entry]
    applied: Migrations
    encoding: str


def read_restore_script_from_backup(backup: bytes, schema: str) -> Script:
    """Return the entries to restore, and raise BackupError if any table is missing.

    Backups from earlier releases hold the whole database, other programs' tables included.
    """
    output = run_pg_restore(backup, "--no-owner", "--no-privileges", "--file=-")
    text = output.decode(errors="surrogateescape")
    entries = _split_sql_dump_into_entries(text)

    source_schema = _find_sewerbill_schema_in_dump(entries, schema)
    entries = [entry for entry in entries if entry.schema == source_schema]

    applied = _list_migrations_applied_in_dump(entries)
    all_tables = [entry.name for entry in entries if entry.kind == "TABLE"]
    own_tables = select_sewerbill_tables(all_tables, applied)
    check_no_table_is_missing(own_tables, applied)

    own_entries = [
        entry for entry in entries if _find_table_of_dump_entry(entry, entries) in own_tables
    ]
    return Script(own_entries, applied, _find_dump_client_encoding(text))


def _find_sewerbill_schema_in_dump(entries: list[Entry], site_schema: str) -> str:
    """Return the backup's schema that has Sewerbill's tables, preferring the site's own schema."""
    schemas = []
    for entry in entries:
        if entry.kind == "TABLE" and entry.name == "rates_utility":
            schemas.append(entry.schema)

    if schemas and site_schema not in schemas:
        return schemas[0]
    return site_schema


def _find_dump_client_encoding(text: str) -> str:
    setting = re.search(r"SET client_encoding = '(\w+)';", text)
    if setting is None:
        return "UTF8"
    return setting[1]


def _split_sql_dump_into_entries(text: str) -> list[Entry]:
    entries = [Entry("", "PREAMBLE", "")]
    is_in_rows = False
    for line in text.split("\n"):
        current = entries[-1]
        if is_in_rows:
            if line.rstrip("\r") == _END_OF_ROWS:
                is_in_rows = False
            else:
                current.rows.append(line)
            continue

        heading = _HEADING.match(line)
        if heading:
            entries.append(Entry(heading["name"], heading["kind"], heading["schema"]))
        elif not line.startswith(_NOT_A_STATEMENT):
            current.sql += f"{line}\n"
            is_in_rows = current.kind == "TABLE DATA" and line.startswith("COPY ")
    return entries


def _list_migrations_applied_in_dump(entries: list[Entry]) -> Migrations:
    applied = set()
    for entry in entries:
        if entry.name == "django_migrations":
            for row in entry.rows:
                _key, app, name, *_rest = row.split("\t")
                applied.add((app, name))
    return applied


def _find_table_of_dump_entry(entry: Entry, entries: list[Entry]) -> str | None:
    """Return the name of the table that an entry belongs to, or None if there is no such table."""
    if entry.kind in ("TABLE", "TABLE DATA"):
        return entry.name
    if entry.kind in ("CONSTRAINT", "FK CONSTRAINT"):
        return entry.name.split()[0]
    if entry.kind in ("INDEX", "SEQUENCE"):
        owner = _TABLE_OF_INDEX_OR_SEQUENCE.search(entry.sql)
        if owner is None:
            return None
        return owner["table"]
    if entry.kind == "SEQUENCE SET":
        for other in entries:
            if other.kind == "SEQUENCE" and other.name == entry.name:
                return _find_table_of_dump_entry(other, entries)
    return None
