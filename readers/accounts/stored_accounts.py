"""Converts accounts to and from JSON, so they can be read after their file is deleted.

Only what a bill depends on is stored. A row's other cells and its notes are not, since they may
hold a resident's name. A run can outlive an upgrade, so a change here must still read the old form.
"""

from collections.abc import Callable
from datetime import date
from typing import Any

from rates.engine.exact import Fraction
from rates.inputs.names import is_parameter
from readers.accounts.account import Account, Failure, SewerCharges, SewerLine
from readers.accounts.account_history import AccountHistory, AverageOnFile, ExportFacts
from readers.accounts.statement_dates import StatementDays
from readers.cells.periods import Period
from readers.cells.substances import is_water_service
from readers.columns.records import UsageRecord
from readers.columns.tags import NO_TAGS, Tags
from readers.uses.netting import Remark

Json = dict[str, Any]

_ESTIMATED = Tags(is_estimated=True)


def serialize_export_facts(facts: ExportFacts) -> Json:
    return {
        # A stored record has only these cells, in this order.
        "roles": list(facts.detail_columns),
        "classes": facts.classes,
        "has_amounts": facts.has_amounts,
        "has_sewer_lines": facts.has_sewer_lines,
        "names_months": facts.names_months,
        "starts": _serialize_optional_date(facts.starts),
        "ends": _serialize_optional_date(facts.ends),
        "charged_months": sorted(facts.charged_months),
    }


def deserialize_export_facts(stored: Json) -> ExportFacts:
    return ExportFacts(
        detail_columns={role: column for column, role in enumerate(stored["roles"])},
        classes=stored["classes"],
        has_amounts=stored["has_amounts"],
        has_sewer_lines=stored["has_sewer_lines"],
        names_months=stored["names_months"],
        starts=_deserialize_optional_date(stored["starts"]),
        ends=date.fromordinal(stored["ends"]),
        charged_months=frozenset(stored["charged_months"]),
    )


def serialize_account_history(history: AccountHistory, facts: ExportFacts) -> Json:
    columns = list(facts.detail_columns.values())
    mask = _make_text_anonymizer()
    return {
        "account": history.identifier,
        "row": history.first_row,
        "failure": history.failure,
        "kept": history.kept,
        "records": [_serialize_export_row(record, columns) for record in history.records],
        "meters": [_serialize_meter_bills(meter, mask) for meter in history.meters],
        "unread": [_serialize_export_row(record, []) for record in history.unread],
        "blank": [_serialize_export_row(record, []) for record in history.blank],
        "sewer_lines": [_serialize_sewer_line(line, mask) for line in history.sewer_lines],
        "lines_left_out": [_serialize_sewer_line(line, mask) for line in history.lines_left_out],
        "lines_moved": [_serialize_sewer_line(line, mask) for line in history.lines_moved],
        "averages_on_file": [_serialize_average_on_file(each) for each in history.averages_on_file],
        "remarks": history.remarks,
        "unreadable_rows": history.unreadable_rows,
        "service_doubt": history.service_doubt,
        "has_class_left_out": history.has_class_left_out,
        "has_other_services": history.has_other_services,
        "final_day": _serialize_optional_date(history.final_day),
        "twin": history.lookalike_identifier,
        "statement_days": _serialize_statement_days(history.statement_days),
    }


def deserialize_account_history(stored: Json) -> AccountHistory:
    return AccountHistory(
        identifier=stored["account"],
        first_row=stored["row"],
        failure=_deserialize_failure(stored["failure"]),
        kept=tuple(stored["kept"]),
        records=[_deserialize_export_row(each) for each in stored["records"]],
        meters=[_deserialize_meter_bills(meter) for meter in stored["meters"]],
        unread=[_deserialize_export_row(each) for each in stored["unread"]],
        blank=[_deserialize_export_row(each) for each in stored["blank"]],
        sewer_lines=[_deserialize_sewer_line(each) for each in stored["sewer_lines"]],
        lines_left_out=[_deserialize_sewer_line(each) for each in stored["lines_left_out"]],
        lines_moved=[_deserialize_sewer_line(each) for each in stored["lines_moved"]],
        averages_on_file=[
            _deserialize_average_on_file(each) for each in stored["averages_on_file"]
        ],
        remarks=[Remark(*each) for each in stored["remarks"]],
        unreadable_rows=stored["unreadable_rows"],
        service_doubt=stored["service_doubt"],
        has_class_left_out=stored["has_class_left_out"],
        has_other_services=stored["has_other_services"],
        final_day=_deserialize_optional_date(stored.get("final_day")),
        lookalike_identifier=stored["twin"],
        statement_days=_deserialize_statement_days(stored.get("statement_days")),
    )


def serialize_account_list_row(account: Account) -> Json:
    """Return an account from a list that has one row for each, whose parameters are all text."""
    return {
        "account": account.identifier,
        "row": account.row,
        "failure": account.failure,
        "kept": account.kept,
        "parameters": {
            name: cell for name, cell in account.parameters.items() if is_parameter(name)
        },
        "remarks": account.remarks,
        "out_of_service": account.out_of_service,
        "has_water_bill": account.has_water_bill,
        "billed": _serialize_fraction(account.charges.total),
        "is_charge_expected": account.charges.are_expected,
        "average_on_file": _serialize_fraction(account.average_on_file),
    }


def deserialize_account_list_row(stored: Json) -> Account:
    return Account(
        row=stored["row"],
        identifier=stored["account"],
        parameters=stored["parameters"],
        failure=_deserialize_failure(stored["failure"]),
        kept=tuple(stored["kept"]),
        remarks=stored["remarks"],
        out_of_service=stored["out_of_service"],
        has_water_bill=stored["has_water_bill"],
        charges=SewerCharges(_deserialize_fraction(stored["billed"]), stored["is_charge_expected"]),
        average_on_file=_deserialize_fraction(stored["average_on_file"]),
    )


def _make_text_anonymizer() -> Callable[[str], str]:
    """Return a function that replaces each distinct text with a number, to hide its words."""
    numbers = {"": ""}

    def mask(words: str) -> str:
        return numbers.setdefault(words, str(len(numbers)))

    return mask


def _serialize_export_row(record: UsageRecord, columns: list[int]) -> list[Any]:
    cells = [record.cells[column] for column in columns]
    flags = [int(record.is_canceled), int(record.tags.is_estimated)]
    return [record.row, record.bill_day.toordinal(), *flags, *cells]


def _deserialize_export_row(stored: list[Any]) -> UsageRecord:
    row, ordinal, is_canceled, is_estimated, *cells = stored
    day = date.fromordinal(ordinal)
    record = UsageRecord(row, cells, day, Period(day), is_canceled=bool(is_canceled))
    if is_estimated:
        record.tags = _ESTIMATED
    return record


def _serialize_meter_bills(meter: list[UsageRecord], mask: Callable[[str], str]) -> list[Any]:
    indexes = {record: index for index, record in enumerate(meter)}
    bills = []
    for record in meter:
        period = record.period
        # Few rows have any of these fields, so each is stored only where it is set.
        unusual = {
            "start": _serialize_optional_date(period.start),
            "minute": period.minute,
            "is_month": period.is_month or None,
            "reading": _serialize_fraction(record.reading),
            "fault": record.fault or None,
            "remark": record.remark or None,
            "meter": mask(record.meter) or None,
            "tags": _serialize_row_tags(record.tags, mask),
        }
        if record.previous:
            unusual["previous"] = [
                indexes.get(record.previous),
                _serialize_optional_date(record.previous.period.end),
            ]

        days = [record.bill_day.toordinal(), period.end.toordinal()]
        more = {name: value for name, value in unusual.items() if value is not None}
        bills.append([record.row, *days, _serialize_fraction(record.use), record.days, more])
    return bills


def _deserialize_meter_bills(stored: list[Any]) -> list[UsageRecord]:
    meter = []
    for row, bill_day, end, use, days, more in stored:
        record = UsageRecord(row, [], date.fromordinal(bill_day), Period(date.fromordinal(end)))
        record.use = _deserialize_fraction(use)
        record.days = days
        if more:
            _restore_optional_record_fields(record, more)
        meter.append(record)

    for record, (*_numbers, more) in zip(meter, stored, strict=True):
        if "previous" in more:
            index, end = more["previous"]
            if index is None:
                day = date.fromordinal(end)
                record.previous = UsageRecord(0, [], day, Period(day))
            else:
                record.previous = meter[index]
    return meter


def _restore_optional_record_fields(record: UsageRecord, more: Json) -> None:
    start = _deserialize_optional_date(more.get("start"))
    record.period = Period(record.period.end, start, more.get("minute"), "is_month" in more)
    record.reading = _deserialize_fraction(more.get("reading"))
    record.fault = more.get("fault", "")
    record.remark = more.get("remark", "")
    record.meter = more.get("meter", "")
    if "tags" in more:
        kind, service, status, is_estimated = more["tags"]
        record.tags = Tags(kind, service=service, status=status, is_estimated=is_estimated)


def _serialize_row_tags(tags: Tags, mask: Callable[[str], str]) -> list[Any] | None:
    if tags is NO_TAGS:
        return None
    service = mask(tags.service)
    if is_water_service(tags.service):
        service = "water"
    return [tags.kind, service, mask(tags.status), tags.is_estimated]


def _serialize_sewer_line(line: SewerLine, mask: Callable[[str], str]) -> list[Any]:
    return [
        line.row,
        line.day.toordinal(),
        _serialize_fraction(line.amount),
        mask(line.name),
        line.fault,
    ]


def _deserialize_sewer_line(stored: list[Any]) -> SewerLine:
    row, day, amount, name, fault = stored
    return SewerLine(row, date.fromordinal(day), _deserialize_fraction(amount), name, fault)


def _serialize_average_on_file(average: AverageOnFile) -> list[Any]:
    return [average.row, average.day.toordinal(), _serialize_fraction(average.volume)]


def _deserialize_average_on_file(stored: list[Any]) -> AverageOnFile:
    row, day, volume = stored
    return AverageOnFile(row, date.fromordinal(day), _deserialize_fraction(volume))


def _serialize_statement_days(days: StatementDays | None) -> list[list[int]] | None:
    if days is None:
        return None
    return [[row, day.toordinal()] for row, day in days.items()]


def _deserialize_statement_days(stored: list[list[int]] | None) -> StatementDays | None:
    if stored is None:
        return None
    return {row: date.fromordinal(ordinal) for row, ordinal in stored}


def _deserialize_failure(stored: list[str] | None) -> Failure | None:
    if stored is None:
        return None
    return Failure(*stored)


def _serialize_fraction(number: Fraction | None) -> int | list[int] | None:
    if number is None:
        return None
    if number.denominator == 1:
        return number.numerator
    return [number.numerator, number.denominator]


def _deserialize_fraction(stored: int | list[int] | None) -> Fraction | None:
    if stored is None:
        return None
    if isinstance(stored, int):
        return Fraction(stored)
    return Fraction(*stored)


def _serialize_optional_date(day: date | None) -> int | None:
    if day is None:
        return None
    return day.toordinal()


def _deserialize_optional_date(ordinal: int | None) -> date | None:
    if ordinal is None:
        return None
    return date.fromordinal(ordinal)
