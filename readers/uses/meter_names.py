"""Rows whose meter is not a real one: a total of several, or a correction that names none."""

from itertools import pairwise

from rates.translation import gettext as _
from readers.cells.decimals import split_sign
from readers.cells.labels import is_bare_total
from readers.columns.records import Record
from readers.table import TableError

Groups = dict[str, list[Record]]


def overlap_in_time(groups: Groups) -> bool:
    """Return True if two meters overlap in time, ignoring the day that one replaced the other."""
    spans = sorted((records[0].moment, records[-1].moment) for records in groups.values())
    return any(later[0] < earlier[1] or later == earlier for earlier, later in pairwise(spans))


def name_meter(record: Record, meter_places: list[int]) -> str:
    return " ".join([record.cells[place] for place in meter_places]).strip()


def group_by_meter(records: list[Record], meter_places: list[int]) -> Groups:
    groups: Groups = {}
    for record in records:
        groups.setdefault(name_meter(record, meter_places), []).append(record)
    return groups


def fill_in_meters(
    records: list[Record], meter_places: list[int], volume_places: list[int]
) -> None:
    """Give its meter to each correction that names none, so that it is not added as another.

    Raises TableError if it could be for any of several meters. `records` are in order of date.
    """
    correction_days = {r.bill_day for r in records if _corrects_use(r, volume_places)}
    if not correction_days:
        return

    ordinary = [record for record in records if record.bill_day not in correction_days]
    known = group_by_meter(ordinary, meter_places)
    # A rebill need not be marked as one, but it has the date of its reversal.
    for record in records:
        if record.bill_day in correction_days and name_meter(record, meter_places) not in known:
            _fill_in_meter(record, known, meter_places)


def _corrects_use(record: Record, volume_places: list[int]) -> bool:
    values = [record.cells[place] for place in volume_places]
    if record.tags.kind in ("void", "rebill") or record.tags.is_adjustment:
        return any(value.strip("0.,") for value in values)
    return any(not value.isdigit() and split_sign(value)[0] < 0 for value in values)


def _fill_in_meter(record: Record, known: Groups, meter_places: list[int]) -> None:
    given = [place for place in meter_places if _is_a_name(record.cells[place])]
    if given == meter_places:
        return
    fitting = {}
    for name, rows in known.items():
        if all(rows[0].cells[place] == record.cells[place] for place in given):
            fitting[name] = rows
    if overlap_in_time(fitting):
        message = _("Row %(row)s corrects a bill, but doesn’t say for which meter. Add its meter.")
        raise TableError(message % {"row": record.row})

    # These meters replaced each other, so it takes the one that was in service.
    for rows in fitting.values():
        if rows[0].moment <= record.moment:
            for place in meter_places:
                record.cells[place] = rows[0].cells[place]


def _is_a_name(cell: str) -> bool:
    return bool(cell) and not _is_total(cell)


def _is_total(cell: str) -> bool:
    return is_bare_total(cell) or cell.lower() == "combined"


def find_meter_totals(records: list[Record], meter_places: list[int]) -> set[Record]:
    """Return each row called "Total" that stands beside others of its date and its meter."""
    totals = set()
    for place in meter_places:
        names = set(filter(_is_total, {record.cells[place] for record in records}))
        if not names:
            continue
        other_places = [other for other in meter_places if other != place]
        parts = [record for record in records if record.cells[place] not in names]
        summed = {(part.moment, name_meter(part, other_places)) for part in parts}
        for record in records:
            is_summed = (record.moment, name_meter(record, other_places)) in summed
            if record.cells[place] in names and is_summed:
                totals.add(record)
    return totals
