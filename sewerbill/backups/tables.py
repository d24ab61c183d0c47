"""Tells Sewerbill's tables from other programs', and holds the errors that backups raise."""

from collections.abc import Collection
from functools import cache

from django.apps import apps
from django.db.migrations import CreateModel
from django.db.migrations.loader import MigrationLoader

# Each migration is a pair of its app's label and its name.
Migrations = set[tuple[str, str]]
# These tables hold uploads, their results and their jobs. Their rows contain residents' data, so
# no backup includes the rows.
NEVER_BACKED_UP = (
    "staff_runjob",
    "staff_runfile",
    "staff_accountrun",
    "staff_accountresults",
    "calculator_recentupload",
    "django_tasks_database_dbtaskresult",
)
DATABASE_IS_LOCKED = "Another program is using the database. Nothing was changed. Try again."


class BackupError(Exception):
    pass


class OperationalBackupError(BackupError):
    """A backup or restore failed for an outside reason, such as a full disk or a lock.

    The message must not call the database or the backup damaged.
    """


@cache
def _get_migration_loader() -> MigrationLoader:
    return MigrationLoader(None)


def _list_known_migrations() -> Migrations:
    """Return the migrations that come with this release."""
    return set(_get_migration_loader().graph.nodes)


def _is_sewerbill_app(app: str) -> bool:
    return app in _get_migration_loader().migrated_apps


def select_sewerbill_tables(tables: Collection[str], applied: Migrations) -> list[str]:
    """Return the tables that belong to Sewerbill, in this release or any other, sorted by name."""
    known_tables = _list_tables_migrations_create()

    # A later release may have added tables. They are recognized by the prefix of an app that has
    # a migration this release does not know.
    later_prefixes = set()
    for app, _name in applied - _list_known_migrations():
        if _is_sewerbill_app(app):
            later_prefixes.add(f"{app}_")

    own_tables = []
    for table in sorted(tables):
        if table in known_tables or table.startswith(tuple(later_prefixes)):
            own_tables.append(table)
    return own_tables


def _list_tables_migrations_create() -> set[str]:
    """Return the names of the tables that this release or an earlier one creates."""
    tables = {model._meta.db_table for model in apps.get_models(include_auto_created=True)}
    tables.add("django_migrations")
    for (app, _name), migration in _get_migration_loader().graph.nodes.items():
        for operation in migration.operations:
            if isinstance(operation, CreateModel):
                default_name = f"{app}_{operation.name.lower()}"
                tables.add(operation.options.get("db_table", default_name))
    return tables


def check_no_table_is_missing(tables: Collection[str], applied: Migrations) -> None:
    """Raise BackupError unless `tables` has every table that the applied migrations create."""
    if ("rates", "0001_initial") not in applied:
        raise BackupError("It has none of Sewerbill's rates.")
    if _is_backup_from_later_release(applied):
        return

    known_applied = sorted(applied & _list_known_migrations())
    state = _get_migration_loader().project_state(known_applied)
    expected = {model._meta.db_table for model in state.apps.get_models(include_auto_created=True)}
    missing = sorted(expected - set(tables))
    if missing:
        raise BackupError(f"These tables are missing: {', '.join(missing)}.")


def _is_backup_from_later_release(applied: Migrations) -> bool:
    squashed: Migrations = set()
    for migration in _get_migration_loader().replacements.values():
        squashed.update(migration.replaces)

    unknown = applied - _list_known_migrations() - squashed
    return any(_is_sewerbill_app(app) for app, _name in unknown)


def refuse_backup_from_later_release(applied: Migrations) -> None:
    if _is_backup_from_later_release(applied):
        raise BackupError("The backup is from a later release. Upgrade Sewerbill first.")
