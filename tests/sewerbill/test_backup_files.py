"""Getting a backup out and in, and what is said when a program or a right is missing."""

import gzip
import os
import shutil
import subprocess
from pathlib import Path

import psycopg
import pytest
from django.core.management import CommandError, call_command

from sewerbill.backups.files import write_owner_only_file
from tests.support import DATA, kirby_a_dollar_more

OLD_PROGRAM = """#!/bin/sh
[ "$1" = --version ] && echo "{name} (PostgreSQL) 9.6.24" && exit
echo "{name}: error: unsupported version (1.14) in file header" >&2
exit 1
"""
NO_OTHER_VERSIONS = "import pathlib; pathlib.Path.glob = lambda *given: []"


def test_a_backup_can_be_piped_out_and_in(site):
    before = site.run("export_rates", "kirby")
    backup = subprocess.check_output(site.command("backup", "-"), env=site.environment)
    site.run("import_rates", site.file(kirby_a_dollar_more()), "--replace")
    restore = site.command("restore", "-", "--yes")
    subprocess.run(restore, input=backup, env=site.environment, check=True)
    assert site.run("export_rates", "kirby") == before


def test_a_backup_that_is_cut_short_is_refused(site):
    before = site.run("export_rates", "kirby")
    backup = site.folder / "backup"
    site.run("backup", str(backup))
    whole = backup.read_bytes()
    for size in (16, 200, len(whole) // 2):
        backup.write_bytes(whole[:size])
        assert "is damaged" in site.attempt("restore", str(backup), "--yes").stderr
    assert site.run("export_rates", "kirby") == before


def test_a_backup_that_belongs_to_another_user_gets_advice(monkeypatch):
    def refuse(_path):
        raise PermissionError

    monkeypatch.setattr(Path, "read_bytes", refuse)
    with pytest.raises(CommandError, match=r"may not read copied.*restore - --yes"):
        call_command("restore", "copied")


def test_an_older_sqlite_backs_up_through_a_file(sqlite_file, site):
    before = site.run("export_rates", "kirby")
    script = f"""
from django.core.management import call_command
from sewerbill.backups import sqlite
sqlite._CAN_SERIALIZE = False
call_command("backup", "{site.folder}/backup")
call_command("restore", "{site.folder}/backup", "--yes")
"""
    assert "Restored" in site.run("shell", "-c", script)
    assert site.run("export_rates", "kirby") == before


def test_without_nameless_files_an_abandoned_copy_is_deleted_by_the_next(tmp_path, monkeypatch):
    monkeypatch.delattr(os, "O_TMPFILE", raising=False)
    for name in ("old", "under-way"):
        (tmp_path / f".sewerbill-unfinished-{name}").touch()
    os.utime(tmp_path / ".sewerbill-unfinished-old", (0, 0))

    write_owner_only_file(tmp_path / "backup", b"whole")
    names = sorted(file.name for file in tmp_path.iterdir())
    assert names == [".sewerbill-unfinished-under-way", "backup"]
    assert (tmp_path / "backup").read_bytes() == b"whole"
    assert (tmp_path / "backup").stat().st_mode & 0o077 == 0


@pytest.mark.parametrize("name", ["pg_dump", "pg_restore"])
@pytest.mark.parametrize("fault", ["not on PATH", "version 9"])
def test_a_missing_or_old_client_is_named_and_nothing_is_called_damaged(
    site, postgresql_url, name, fault
):
    before = site.run("export_rates", "kirby")
    backup = site.folder / "backup"
    # The sample was made with PostgreSQL 15.
    backup.write_bytes(gzip.decompress((DATA / "released/1.2.0/postgresql.gz").read_bytes()))
    with psycopg.connect(postgresql_url) as database:
        needed = {"pg_dump": database.info.server_version // 10000, "pg_restore": 15}[name]

    programs = site.folder / "programs"
    programs.mkdir()
    other = {"pg_dump": "pg_restore", "pg_restore": "pg_dump"}[name]
    (programs / other).symlink_to(shutil.which(other))
    if fault == "version 9":
        (programs / name).write_text(OLD_PROGRAM.format(name=name))
        (programs / name).chmod(0o755)
        site.customize_python(NO_OTHER_VERSIONS)

    refusal = site.attempt("restore", str(backup), "--yes", PATH=str(programs)).stderr
    assert f"{name} " in refusal
    assert fault in refusal
    assert f"postgresql-client-{needed} " in refusal
    assert "damaged" not in refusal
    assert site.run("export_rates", "kirby") == before
