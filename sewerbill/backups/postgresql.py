import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

from django.db import connection
from django.db.migrations.recorder import MigrationRecorder
from psycopg.conninfo import make_conninfo

from rates.installation import DISK_IS_FULL, is_full_disk
from sewerbill.backups.tables import (
    PASSING,
    BackupError,
    Migrations,
    NotCopied,
    check_complete,
    own_tables,
)

SIGNATURE = b"PGDMP"
_NAME = r'(?:"(?:[^"]|"")+"|[^\s."]+)'
# Of a line in pg_restore's list: the kind of entry, its schema, and its table or its own name.
_ENTRY = re.compile(
    r"\d+; \d+ \d+ (TABLE DATA|TABLE|SEQUENCE SET|SEQUENCE|FK CONSTRAINT|CONSTRAINT|INDEX)"
    r" (\S+) (\S+)"
)
# Indexes and sequences are listed by their own names, so their definitions say whose they are.
_TABLE_PARTS = (
    re.compile(rf"INDEX (?P<name>{_NAME}) ON {_NAME}\.(?P<table>{_NAME})"),
    re.compile(
        rf"ALTER TABLE {_NAME}\.(?P<table>{_NAME}) [^;]*SEQUENCE NAME {_NAME}\.(?P<name>{_NAME})"
    ),
)
_quote = connection.ops.quote_name


def _run(tool: str, *arguments: str, connects: bool = False) -> str:
    if not shutil.which(tool):
        raise BackupError(f"{tool} is not on PATH. Install PostgreSQL's client programs.")
    # The very parameters that Django connects with, so that both reach the same database.
    given = connection.get_connection_params()
    address = {key: value for key, value in given.items() if isinstance(value, str | int)}
    # In the environment, where other users cannot list it.
    password = {"PGPASSWORD": str(address.pop("password"))} if "password" in address else {}
    target = [f"--dbname={make_conninfo('', **address)}"] if connects else []
    done = subprocess.run(
        [tool, *target, *arguments], env=os.environ | password, capture_output=True
    )
    if done.returncode:
        said = done.stderr.decode(errors="replace").strip()
        if is_full_disk(said):
            raise NotCopied(DISK_IS_FULL)
        raise BackupError(f"{tool} failed: {said}")
    return done.stdout.decode(errors="surrogateescape")


def _schema() -> str:
    """The one that Django makes its tables in, though it may not exist yet."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT current_schema(), current_setting('search_path')")
        current, path = cursor.fetchone()
    named = (name.strip(' "') for name in path.split(","))
    return str(current or next((name for name in named if name != "$user"), "public"))


def _live_tables() -> list[str]:
    with connection.cursor() as cursor:
        cursor.execute("SELECT tablename FROM pg_tables WHERE schemaname = %s", [_schema()])
        tables = [name for (name,) in cursor.fetchall()]
    applied = set(MigrationRecorder(connection).applied_migrations())
    return [f"{_quote(_schema())}.{_quote(table)}" for table in own_tables(tables, applied)]


def has_data() -> bool:
    return bool(_live_tables())


def copy_to(target: Path) -> None:
    tables = [f"--table={table}" for table in _live_tables()]
    tables += [f"--exclude-table-data=*.{table}" for table in PASSING]
    _run(
        "pg_dump",
        "--format=custom",
        "--no-owner",
        "--no-privileges",
        f"--file={target}",
        *tables,
        connects=True,
    )


def _read(backup: Path, *options: str) -> str:
    return _run("pg_restore", "--no-owner", "--no-privileges", "--file=-", *options, str(backup))


def _script(backup: Path, schema: str) -> tuple[str, Migrations]:
    """The SQL for Sewerbill's tables alone. Earlier releases backed up the whole database."""
    entries = [m for m in map(_ENTRY.match, _read(backup, "--list").splitlines()) if m]
    homes = [m[2] for m in entries if (m[1], m[3]) == ("TABLE", "rates_utility")]
    home = schema if schema in homes or not homes else homes[0]
    entries = [entry for entry in entries if entry[2] == home]
    rows = _read(backup, "--data-only", f"--schema={home}", "--table=django_migrations")
    applied = set(re.findall(r"(?m)^\d+\t(\w+)\t(\w+)\t", rows))
    tables = own_tables([entry[3] for entry in entries if entry[1] == "TABLE"], applied)
    check_complete(tables, applied)
    definitions = _read(backup, "--schema-only", f"--schema={home}")
    parts = (part for kind in _TABLE_PARTS for part in kind.finditer(definitions))
    ours = {*tables, *(part["name"].strip('"') for part in parts if part["table"] in tables)}
    with tempfile.NamedTemporaryFile("w") as listed:
        listed.write("".join(f"{entry.string}\n" for entry in entries if entry[3] in ours))
        listed.flush()
        script = _read(backup, f"--use-list={listed.name}")
    return "".join(_suited(script, home, schema)), applied


def _suited(script: str, home: str, schema: str) -> Iterator[str]:
    """For this schema and this server. Rows pass untouched."""
    qualifier, in_rows = re.compile(rf"""(?<![\w"])"?{re.escape(home)}"?\."""), False
    for line in script.split("\n"):
        if in_rows:
            in_rows = line != "\\."
        elif line.startswith("SET transaction_timeout"):
            continue  # pg_restore 17 writes it, and older servers reject it
        else:
            in_rows = line.startswith("COPY ")
            line = (
                qualifier.sub(lambda _home: f"{_quote(schema)}.", line) if home != schema else line
            )
        yield f"{line}\n"


def check(backup: Path) -> Migrations:
    """Reads every row, as restoring would."""
    return _script(backup, _schema())[1]


def restore(source: Path, keep: Path | None) -> str:
    schema, tables, said = _schema(), _live_tables(), ""
    script = _script(source, schema)[0]
    # With no CASCADE: a neighbour's view or key that rests on these stops the restore instead.
    clearing = f"DROP TABLE {', '.join(tables)};" if tables else ""
    if keep:
        try:
            keep.touch(mode=0o600)
            copy_to(keep)
            said = f"The database as it was is kept in {keep}."
        except BackupError as error:
            keep.unlink()
            if isinstance(error, NotCopied):
                raise
            aside = _quote(keep.name)
            moves = "".join(f"ALTER TABLE {table} SET SCHEMA {aside};" for table in tables)
            clearing = f"CREATE SCHEMA {aside}; {moves}"
            said = f"The tables could not be copied, so they are set aside in the schema {aside}."
    with connection.cursor() as cursor:
        cursor.execute("SELECT 1 FROM pg_namespace WHERE nspname = %s", [schema])
        clearing += "" if cursor.fetchone() else f"CREATE SCHEMA {_quote(schema)};"
    with tempfile.NamedTemporaryFile() as file:
        file.write(f"{clearing}\n{script}".encode(errors="surrogateescape"))
        file.flush()
        _run(
            "psql",
            "-X",
            "--single-transaction",
            "--set=ON_ERROR_STOP=1",
            f"--file={file.name}",
            connects=True,
        )
    return said
