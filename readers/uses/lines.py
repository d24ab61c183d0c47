"""Netting a bill that is given as several lines: its tiers, its fees and its total."""

from collections import Counter, defaultdict
from datetime import date

from rates.translation import gettext as _
from readers.columns.records import Record, describe_conflict
from readers.uses.netting import Netting, add_row, is_reversal


def net_lines(records: list[Record], netting: Netting) -> list[Record]:
    """Make one record of each bill that is given as several lines."""
    records = drop_totals(records, netting)
    by_day: dict[date, list[Record]] = defaultdict(list)
    for record in records:
        if record.use is not None and not is_reversal(record):
            by_day[record.period.end].append(record)
    bills = [lines for lines in by_day.values() if len(lines) > 1]
    if not bills:
        return records

    dropped: set[Record] = set()
    for lines in bills:
        # The quantity beside a fee is 1, or the bill's use again.
        fees = [line for line in lines if line.tags.kind == "fee"]
        if len(fees) < len(lines):
            for line in fees:
                netting.leave_out(line, _("It is a fee, beside the bill’s own use."))
                dropped.add(line)
    bills = [[line for line in lines if line not in dropped] for lines in bills]

    if _repeat_the_same_use(bills):
        for first, *others in bills:
            for line in others:
                netting.leave_out(line, _("It gives the same use as another line of its bill."))
                dropped.add(line)
            netting.remark_on(first, _("Lines that each give the whole use were counted once."))
    else:
        for lines in bills:
            dropped.update(_add_tiers(lines, netting))
    return [record for record in records if record not in dropped]


def drop_totals(records: list[Record], netting: Netting) -> list[Record]:
    """Take out the rows that are called totals, unless no other row gives any use."""
    if not any(record.use and record.tags.kind not in ("total", "fee") for record in records):
        return records
    for record in records:
        if record.tags.kind == "total":
            netting.leave_out(record, _("It is a total or an average."))
    return [record for record in records if record.tags.kind != "total"]


def _repeat_the_same_use(bills: list[list[Record]]) -> bool:
    """Return True if each bill's differently named lines all give the same use."""
    bills = [lines for lines in bills if len(lines) > 1]
    for lines in bills:
        names = {(line.tags.service, line.tags.tier) for line in lines}
        if len(names) < len(lines) or len({line.use for line in lines}) > 1:
            return False
        if len({line.meter for line in lines}) > 1:
            return False
    # Tiers that are full are equal too, but then they are the same on every bill.
    if any(line.tags.tier for lines in bills for line in lines):
        return len({lines[0].use for lines in bills}) > 1
    return bool(bills)


def _add_tiers(lines: list[Record], netting: Netting) -> list[Record]:
    """Add a bill's tiers into the first of them. Return the lines that no longer stand."""
    tiers = [line for line in lines if line.tags.tier]
    if not tiers:
        return []
    first, *others = tiers
    name, count = Counter((line.meter, line.tags.tier) for line in tiers).most_common(1)[0]
    if count > 1:
        twins = [line for line in tiers if (line.meter, line.tags.tier) == name]
        first.fault = describe_conflict(twins[0], twins[1])

    for line in others:
        add_row(first, line)
        first.fault = first.fault or line.fault
    first.tags = first.tags._replace(tier="")
    if others:
        netting.remark_on(first, _("The tiers of each bill were added together."))

    totals = [line for line in lines if line not in tiers and line.use == first.use]
    for line in totals:
        netting.leave_out(line, _("It is a total or an average."))
    return others + totals
