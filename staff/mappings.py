"""Asking a clerk what an upload's columns and class codes are, and remembering the answers."""

import re
from datetime import date
from itertools import islice
from typing import Any

from rates.ratefile.schema import Schedule, Utility
from readers.accounts.headed_table import HeadedTable
from readers.accounts.mapping import ClassCodes, FileMapping
from readers.accounts.sources import AccountFile, make_numbered_headings
from readers.table import truncate_cell_text
from staff.models import AccountRun, ExportMapping

_ROWS_SHOWN = 5
_PLAIN_CODE = re.compile(r"[A-Z0-9_/.-]{1,30}")


def choose_column_mapping_for_upload(
    row: AccountRun, headings: list[str]
) -> tuple[FileMapping, bool]:
    """Return the mapping to try, and whether a clerk has confirmed it for these headings."""
    if "confirmed" in row.report:
        return FileMapping(**row.report["confirmed"]), True
    kept = ExportMapping.objects.filter(utility=row.utility).first()
    if kept is None:
        return FileMapping(), False
    if kept.headings != headings:
        return FileMapping(classes=kept.classes), False

    unit: Any = kept.unit or None
    mapping = FileMapping(kept.columns, kept.classes, unit, kept.more_billed, kept.keep)
    # A file with no headings cannot show that its columns are in the same order as last time.
    return mapping, headings != make_numbered_headings(len(headings))


def list_class_codes_safe_to_store(table: HeadedTable, source: AccountFile) -> set[str]:
    """Return the file's class codes, apart from any that could be one resident's name or address.

    A stray comma can push such a cell into the column of classes. Unlike the run, the codes that
    are remembered are in backups.
    """
    codes = source.list_class_codes()
    doubtful = {code for code in codes if not _PLAIN_CODE.fullmatch(code)}
    if not doubtful or not {"account", "class"}.issubset(source.columns):
        return codes - doubtful

    account_column = table.headings.index(source.columns["account"])
    class_column = table.headings.index(source.columns["class"])
    first_accounts: dict[str, str] = {}
    for _number, cells in table.read_rows():
        if len(cells) > max(account_column, class_column) and cells[class_column] in doubtful:
            first_account = first_accounts.setdefault(cells[class_column], cells[account_column])
            if first_account != cells[account_column]:
                doubtful.remove(cells[class_column])
    return codes - doubtful


def save_column_mapping_for_utility(
    row: AccountRun, headings: list[str], mapping: FileMapping, codes_used: set[str]
) -> None:
    """Save a mapping that worked, leaving out any class codes from a wrongly chosen column."""
    kept, _is_new = ExportMapping.objects.get_or_create(utility=row.utility)
    codes_to_keep = codes_used | kept.classes.keys()
    kept.classes = {code: slug for code, slug in mapping.classes.items() if code in codes_to_keep}
    kept.headings = headings
    kept.columns = mapping.columns
    kept.unit = mapping.unit or ""
    kept.more_billed = mapping.more_billed
    kept.keep = mapping.keep
    kept.save()


def make_column_mapping_form_context(
    table: HeadedTable,
    source: AccountFile | None,
    mapping: FileMapping,
    codes: list[str],
    utility: Utility,
    day: date,
) -> dict[str, Any]:
    """Return what the page needs to ask the clerk about the file's columns and class codes."""
    rules = utility.schedule_on(day) or utility.published[0]
    rows = []
    for _number, cells in islice(table.read_rows(), _ROWS_SHOWN):
        rows.append([truncate_cell_text(cell) for cell in cells])

    columns = mapping.columns
    more_billed = mapping.more_billed
    if source:
        columns = source.columns
        more_billed = source.amount_headings[1:]

    known = ClassCodes(rules, FileMapping())
    suggested_classes = []
    for code in filter(None, codes):
        slug = mapping.classes.get(code) or known.find_class_slug_for_code(code) or ""
        suggested_classes.append((code, slug))

    return {
        "headings": table.headings,
        "rows": rows,
        "columns": columns,
        "goes_by_readings": utility.bill_month == "closing_reading",
        "more_billed": more_billed,
        "keep": mapping.keep,
        "unit": mapping.unit or "",
        "earlier_classes": mapping.classes,
        "codes": suggested_classes,
        "classes": [(customer.slug, customer.name) for customer in rules.classes],
        "choices": _list_pricing_question_roles(utility, rules),
    }


def _list_pricing_question_roles(utility: Utility, rules: Schedule) -> list[tuple[str, str]]:
    """Return the role and name of each question in these rates, or in any later or draft rates."""
    names = {f"choice_{choice.slug}": choice.name for choice in rules.choices}
    for schedule in utility.schedules:
        is_past = schedule.status == "published" and schedule.first_day < rules.first_day
        if schedule.status != "withdrawn" and not is_past:
            for choice in schedule.choices:
                names.setdefault(f"choice_{choice.slug}", choice.name)
    return list(names.items())
