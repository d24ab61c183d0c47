"""Which tables are Sewerbill's own, in this release or another."""

from collections.abc import Collection
from functools import cache

from django.apps import apps
from django.db.migrations import CreateModel
from django.db.migrations.loader import MigrationLoader

Migrations = set[tuple[str, str]]
# Uploads, their results and what runs them hold residents' data, and are in no backup.
NEVER_BACKED_UP = (
    "staff_runjob",
    "staff_runfile",
    "staff_accountrun",
    "staff_accountresults",
    "calculator_recentupload",
    "django_tasks_database_dbtaskresult",
)
DATABASE_IS_HELD = "Another program holds the database. Nothing was changed. Try again."


class BackupError(Exception):
    pass


class NotDamage(BackupError):
    """The fault is in neither the database nor the backup, so neither may be called damaged."""


@cache
def _loader() -> MigrationLoader:
    return MigrationLoader(None)


def own_tables(tables: Collection[str], applied: Migrations) -> list[str]:
    """A later release's are known by the names of the apps that it has migrated."""
    known = {model._meta.db_table for model in apps.get_models(include_auto_created=True)}
    for (app, _name), migration in _loader().graph.nodes.items():
        made = (step for step in migration.operations if isinstance(step, CreateModel))
        known |= {step.options.get("db_table", f"{app}_{step.name.lower()}") for step in made}
    later = tuple(
        {f"{app}_" for app, _name in applied - set(_loader().graph.nodes) if _is_ours(app)}
    )
    return sorted(t for t in tables if t in (*known, "django_migrations") or t.startswith(later))


def _is_ours(app: str) -> bool:
    return app in _loader().migrated_apps


def check_complete(tables: Collection[str], applied: Migrations) -> None:
    if ("rates", "0001_initial") not in applied:
        raise BackupError("It has none of Sewerbill's rates.")
    if _later(applied):
        return
    state = _loader().project_state(sorted(applied & set(_loader().graph.nodes)))
    wanted = {model._meta.db_table for model in state.apps.get_models(include_auto_created=True)}
    if missing := sorted(wanted - set(tables)):
        raise BackupError(f"These tables are missing: {', '.join(missing)}.")


def _later(applied: Migrations) -> bool:
    replaced = {old for migration in _loader().replacements.values() for old in migration.replaces}
    return any(_is_ours(app) for app, _name in applied - set(_loader().graph.nodes) - replaced)


def refuse_later_release(applied: Migrations) -> None:
    if _later(applied):
        raise BackupError("The backup is from a later release. Upgrade Sewerbill first.")
