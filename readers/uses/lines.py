"""Combines a bill that is given as several lines: its tiers, its fees and its total."""

import re
from collections import Counter, defaultdict
from datetime import date

from rates.engine.exact import ZERO, Fraction
from rates.translation import gettext as _
from readers.cells.periods import to_month_number
from readers.columns.records import UsageRecord, describe_conflicting_rows
from readers.uses.netting import CorrectionLog, add_rows_use_to_bill

_ONE = re.compile(r"1([.,]0{1,2})?")


def combine_lines_of_each_bill(
    records: list[UsageRecord], netting: CorrectionLog
) -> list[UsageRecord]:
    """Make one record of each bill that is given as several lines."""
    records = drop_total_rows(records, netting)
    records = _drop_flat_charge_rows(records, netting)
    records = _drop_lines_without_water(records, netting)
    bills = [lines for lines in _group_records_by_end_date(records).values() if len(lines) > 1]

    dropped: set[UsageRecord] = set()
    if _do_bill_lines_all_repeat_same_use(bills):
        for first, *others in bills:
            for line in others:
                netting.leave_out_row(line, _("It gives the same use as another line of its bill."))
                dropped.add(line)
            netting.add_remark_for_rows_month(
                first, _("Lines that each give the whole use were counted once.")
            )
    else:
        for lines in bills:
            dropped.update(_merge_tier_rows_into_first(lines, netting))
    return [record for record in records if record not in dropped]


def _has_nonnegative_use(record: UsageRecord) -> bool:
    return record.use is not None and record.use >= 0


def _sum_use(records: list[UsageRecord]) -> Fraction:
    return sum([record.use or ZERO for record in records], ZERO)


def _group_records_by_end_date(records: list[UsageRecord]) -> dict[date, list[UsageRecord]]:
    by_day = defaultdict(list)
    for record in filter(_has_nonnegative_use, records):
        by_day[record.period.end].append(record)
    return by_day


def _group_records_by_bill_month(records: list[UsageRecord]) -> dict[int, list[UsageRecord]]:
    by_month = defaultdict(list)
    for record in filter(_has_nonnegative_use, records):
        by_month[to_month_number(record.bill_day)].append(record)
    return by_month


def drop_total_rows(records: list[UsageRecord], netting: CorrectionLog) -> list[UsageRecord]:
    """Remove each row that is called a total, if the other rows show that it is one."""
    lines = [record for record in records if record.tags.kind != "total"]
    if len(lines) == len(records):
        return records
    by_day = _group_records_by_end_date(lines)
    by_month = _group_records_by_bill_month(lines)

    # A total of the latest rows, however many, is the difference of two running sums.
    running_sums = {ZERO}
    so_far = ZERO
    standing = []
    for record in records:
        if record.tags.kind != "total" or record.use is None:
            so_far += record.use or ZERO
            running_sums.add(so_far)
            standing.append(record)
            continue

        same_day = by_day.get(record.period.end, [])
        adds_up = record.use > 0 and so_far - record.use in running_sums
        if same_day:
            is_total = adds_up or _is_row_the_total_of_lines(record, same_day)
        else:
            is_total = to_month_number(record.bill_day) in by_month
            is_total = is_total or (adds_up and standing[-1].use != record.use)

        if is_total:
            netting.leave_out_row(record, _("It is a total or an average."))
            continue
        # A "total" with no lines to add up is that month's bill, with a status such as "Total due".
        standing.append(record)
        if same_day:
            record.fault = describe_conflicting_rows(same_day[0], record)
    return standing


def _is_row_the_total_of_lines(total: UsageRecord, lines: list[UsageRecord]) -> bool:
    water = [line for line in lines if line.tags.kind != "fee"]
    return total.use in (_sum_use(lines), _sum_use(water), *(line.use for line in water))


def _drop_flat_charge_rows(records: list[UsageRecord], netting: CorrectionLog) -> list[UsageRecord]:
    """Take out a line whose quantity is 1 on every bill, beside a line that has the water."""
    by_name = defaultdict(list)
    for record in filter(_has_nonnegative_use, records):
        by_name[record.tags.service, record.tags.kind, record.tags.tier].append(record)
    if len(by_name) < 2:
        return records

    always_one = []
    water_days: set[date] = set()
    for (_service, _kind, tier), lines in by_name.items():
        if not tier and all(_ONE.fullmatch(line.source) for line in lines):
            always_one.append(lines)
        else:
            water_days.update(line.period.end for line in lines)

    dropped = set()
    for lines in always_one:
        if sum(line.period.end in water_days for line in lines) > 1:
            dropped.update(lines)
    for line in dropped:
        netting.leave_out_row(line, _("It adds no water to its month’s bill."))
    return [record for record in records if record not in dropped]


def _drop_lines_without_water(
    records: list[UsageRecord], netting: CorrectionLog
) -> list[UsageRecord]:
    """Remove the extra rows in a bill's month, such as fees, whose quantity is not more water."""
    dropped = set()
    for rows in _group_records_by_bill_month(records).values():
        water = [row for row in rows if row.use and row.tags.kind not in ("fee", "payment")]
        if not water or len(water) == len(rows):
            continue
        repeated_uses = {_sum_use(water), *(line.use for line in water)}
        days = {line.period.end for line in water}
        has_tiers = any(line.tags.tier for line in water)

        for row in rows:
            if row.tags.kind in ("fee", "payment"):
                # Beside tiers, a base charge may be the first tier, and as large as another.
                may_be_a_tier = has_tiers and row.use != _sum_use(water)
                is_repeat = row.use in repeated_uses and not may_be_a_tier
                is_dropped = not row.use or _ONE.fullmatch(row.source) or is_repeat
            else:
                has_only_a_date = row.reading is None and row.period.start is None
                is_dropped = not row.use and has_only_a_date and row.period.end not in days
            if is_dropped:
                netting.leave_out_row(row, _("It adds no water to its month’s bill."))
                dropped.add(row)
    return [record for record in records if record not in dropped]


def _do_bill_lines_all_repeat_same_use(bills: list[list[UsageRecord]]) -> bool:
    """Return True if each bill's differently named lines all give the same use."""
    has_tiers = False
    for lines in bills:
        names = {(line.tags.service, line.tags.tier) for line in lines}
        uses_and_meters = {(line.use, line.meter) for line in lines}
        if len(names) < len(lines) or len(uses_and_meters) > 1:
            return False
        if any(line.tags.tier for line in lines):
            has_tiers = True

    # Tiers that are full are equal too, but then they are the same on every bill.
    if has_tiers:
        uses = {lines[0].use for lines in bills}
        return len(uses) > 1
    return bool(bills)


def _merge_tier_rows_into_first(
    lines: list[UsageRecord], netting: CorrectionLog
) -> list[UsageRecord]:
    """Add a bill's tiers into the first of them, and return the lines to drop."""
    if not any(line.tags.tier for line in lines):
        return []
    # A base charge that has water of its own is the first tier.
    tiers = [line for line in lines if line.tags.tier or line.tags.kind == "fee"]
    first, *others = tiers
    name, count = Counter((line.meter, line.tags.tier) for line in tiers).most_common(1)[0]
    if count > 1:
        duplicates = [line for line in tiers if (line.meter, line.tags.tier) == name]
        first.fault = describe_conflicting_rows(duplicates[0], duplicates[1])

    for line in others:
        add_rows_use_to_bill(first, line)
        first.fault = first.fault or line.fault
    first.tags = first.tags._replace(tier="")
    if others:
        netting.add_remark_for_rows_month(first, _("The tiers of each bill were added together."))

    totals = [line for line in lines if line not in tiers and line.use == first.use]
    for line in totals:
        netting.leave_out_row(line, _("It is a total or an average."))
    return others + totals
