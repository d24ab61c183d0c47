"""Groups rows by meter, and handles totals of several meters and corrections that name none."""

from collections import defaultdict
from itertools import pairwise

from rates.translation import gettext as _
from readers.cells.decimals import split_sign_from_number
from readers.cells.labels import is_just_the_word_total
from readers.cells.periods import to_month_number
from readers.columns.records import UsageRecord
from readers.uses.netting import MOST_RECORDS_WITH_CORRECTIONS

Groups = dict[str, list[UsageRecord]]


def do_meters_overlap_in_time(groups: Groups) -> bool:
    """Return True if two meters overlap in time, ignoring the day that one replaced the other."""
    spans = sorted(
        (records[0].end_date_and_minute, records[-1].end_date_and_minute)
        for records in groups.values()
    )
    for earlier, later in pairwise(spans):
        _earlier_start, earlier_end = earlier
        later_start, _later_end = later
        if later_start < earlier_end or later == earlier:
            return True
    return False


def read_meter_name_from_row(record: UsageRecord, meter_columns: list[int]) -> str:
    return " ".join([record.cells[column] for column in meter_columns]).strip()


def group_by_meter(records: list[UsageRecord], meter_columns: list[int]) -> Groups:
    groups: Groups = {}
    for record in records:
        groups.setdefault(read_meter_name_from_row(record, meter_columns), []).append(record)
    return groups


def fill_in_meter_on_corrections(
    records: list[UsageRecord], meter_columns: list[int], volume_columns: list[int]
) -> list[UsageRecord]:
    """Fill in the meter of each correction that names none, so it is not added as another.

    Return the corrections that could be for several meters, each with that as its fault. `records`
    are in date order.
    """
    if len(records) > MOST_RECORDS_WITH_CORRECTIONS:
        return []
    correction_days = {
        row.bill_day for row in records if _is_correction_of_use(row, volume_columns)
    }
    if not correction_days:
        return []

    ordinary = [record for record in records if record.bill_day not in correction_days]
    known = group_by_meter(ordinary, meter_columns)
    message = _("Row %(row)s corrects a bill, but doesn’t say for which meter. Add its meter.")
    unclear = []
    # A rebill need not be marked as one, but it has the date of its reversal.
    for record in records:
        if (
            record.bill_day not in correction_days
            or read_meter_name_from_row(record, meter_columns) in known
        ):
            continue
        meters = _find_meters_correction_may_be_for(record, known, meter_columns)
        if do_meters_overlap_in_time(meters):
            if record.tags.kind != "void" or has_negative_volume(record, volume_columns):
                record.fault = message % {"row": record.row}
                unclear.append(record)
        elif meters:
            # If two meters are possible, the later has replaced the earlier.
            latest = list(meters.values())[-1]
            for column in meter_columns:
                record.cells[column] = latest[0].cells[column]
    return unclear


def _is_correction_of_use(record: UsageRecord, volume_columns: list[int]) -> bool:
    if record.tags.kind in ("void", "rebill") or record.tags.is_adjustment:
        return any(record.cells[column].strip("0.,") for column in volume_columns)
    return has_negative_volume(record, volume_columns)


def has_negative_volume(record: UsageRecord, volume_columns: list[int]) -> bool:
    return any(split_sign_from_number(record.cells[column])[0] < 0 for column in volume_columns)


def _find_meters_correction_may_be_for(
    record: UsageRecord, known: Groups, meter_columns: list[int]
) -> Groups:
    """Return the meters that fit what the row does say, and were billed most lately before it."""
    given = [column for column in meter_columns if _is_meter_name(record.cells[column])]
    if given == meter_columns:
        return {}

    last_months = {}
    for name, rows in known.items():
        earlier = [row.bill_day for row in rows if row.bill_day <= record.bill_day]
        if earlier and all(rows[0].cells[column] == record.cells[column] for column in given):
            last_months[name] = to_month_number(max(earlier))
    # Two meters may be read in different months, so one month's lag still counts.
    since = max(last_months.values(), default=0) - 1
    return {name: known[name] for name, month in last_months.items() if month >= since}


def _is_meter_name(cell: str) -> bool:
    return bool(cell) and not _is_total_or_combined_label(cell)


def _is_total_or_combined_label(cell: str) -> bool:
    return is_just_the_word_total(cell) or cell.lower() == "combined"


def find_rows_totaling_meters(
    records: list[UsageRecord], meter_columns: list[int], volume_columns: list[int]
) -> set[UsageRecord]:
    """Return each row called "Total" whose month has other rows for the same meter."""
    totals = set()
    for column in meter_columns:
        names = set(
            filter(_is_total_or_combined_label, {record.cells[column] for record in records})
        )
        if not names:
            continue
        other_columns = [other for other in meter_columns if other != column]
        meters_by_month = defaultdict(set)
        for part in records:
            if part.cells[column] not in names:
                meters_by_month[to_month_number(part.bill_day)].add(
                    read_meter_name_from_row(part, other_columns)
                )

        for record in records:
            if record.cells[column] not in names or _is_correction_of_use(record, volume_columns):
                continue
            # The total of 7781H and 7781L may be under 7781, or under no number.
            meter = read_meter_name_from_row(record, other_columns)
            others = meters_by_month[to_month_number(record.bill_day)]
            if any(other.startswith(meter) for other in others):
                totals.add(record)
    return totals
