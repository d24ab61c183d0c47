"""Panels that add, move, fill and remove the table's columns."""

from datetime import date
from typing import Any

from django import forms

from calculator.wording.prices import get_service_name
from rates.calendar import months_on
from staff.drafts.columns import ScheduleColumn
from staff.drafts.prices import fill_prices_with_percent_increase
from staff.drafts.table import Cell, PriceTable
from staff.drafts.timeline import EditError
from staff.drafts.years import change_effective_dates
from staff.forms.fields import CheckboxesField, DateField, IncreaseField, ProseField
from staff.forms.panels.base import DraftEditPanel, TargetGone
from staff.forms.prices import save_typed_price_table_cell
from staff.forms.starting import YearsForm
from staff.review.lines import list_charge_lines

_MOST_MONTHS_MOVED = 120


class AddYearPanel(DraftEditPanel, YearsForm):
    heading = "Add a year"
    intro = "It starts as a copy of the rates before it."
    save_label = "Add"

    def add_fields_and_initial_values(self) -> None:
        columns = self.timeline.own or self.timeline.active
        if not columns:
            raise TargetGone
        last = columns[-1].schedule
        self.initial["citation"] = last.citation
        if last.effective and months_on(last.effective, 12) > self.timeline.today:
            self.initial["effective"] = months_on(last.effective, 12)

    def save(self) -> None:
        self.add_yearly_schedules_to_timeline(self.timeline)


class MoveDatesPanel(DraftEditPanel):
    heading = "Move the dates"
    intro = "Type new dates, or move them all by the same number of months."

    def add_fields_and_initial_values(self) -> None:
        self.columns = {f"date_{column.key}": column for column in self.timeline.own}
        for name, column in self.columns.items():
            self.fields[name] = DateField(
                label=f"The rates from {column.date_text} start on",
                required=column.schedule.effective is not None and len(self.columns) > 1,
            )
            self.initial[name] = column.schedule.effective
        self.fields["months"] = forms.IntegerField(
            label="Or move them all by this many months",
            required=False,
            min_value=-_MOST_MONTHS_MOVED,
            max_value=_MOST_MONTHS_MOVED,
            help_text="12 makes each a year later. -12 makes each a year earlier.",
        )

    def save(self) -> None:
        months = self.cleaned_data["months"]
        if months and self.columns.keys() & set(self.changed_data):
            raise EditError("Type new dates or a number of months, but not both.", ("months",))

        dates: dict[ScheduleColumn, date | None] = {}
        for name, column in self.columns.items():
            day = self.cleaned_data[name]
            if day and months:
                day = months_on(day, months)
            if day != column.schedule.effective:
                dates[column] = day
        change_effective_dates(self.timeline, dates)

    def find_field_for_error(self, error: EditError) -> str | None:
        if self.cleaned_data["months"] or error.column is None:
            return "months"
        return f"date_{error.column.key}"


class ScheduleColumnPanel(DraftEditPanel):
    """The panel for pasting a draft column's prices, or for correcting or withdrawing rates."""

    def add_fields_and_initial_values(self) -> None:
        column = self.timeline.find_column(self.target.get("column", ""))
        if column is None:
            raise TargetGone
        self.column = column
        self.heading = f"The rates from {column.date_text}"
        self.initial["state"] = (column.schedule.effective, column.is_in_draft, column.is_removed)
        self.actions = self._list_action_button_labels()

        if column.is_removed or not column.is_in_draft:
            self.save_label = ""
            self.intro = "Nothing changes for residents until this draft is published."
            return
        self.save_label = "Put these prices in"
        self.cells = self._list_price_cells()
        self.initial["cells"] = [cell.name for cell in self.cells]
        self.fields["prices"] = ProseField(
            rows=4,
            label="Paste a column of prices",
            help_text=f"One per line, in the order of the table. It has {len(self.cells)}. You "
            "can also paste straight into the table.",
        )

    def _list_action_button_labels(self) -> dict[str, str]:
        column = self.column
        if column.is_removed:
            return {"undo": "Keep these rates"}
        if column.public is None:
            if len(self.timeline.active) == 1:
                return {}
            return {"remove": "Remove this year, with its prices"}
        if not self.timeline.may_correct:
            return {}

        if column.public_status == "proposed":
            open_label = "Amend these rates"
            remove_label = "Drop this year from the proposal"
        else:
            open_label = "Correct these rates"
            remove_label = "Withdraw them"
        if column.is_in_draft:
            return {"undo": "Undo this draft's changes to them", "remove": remove_label}
        return {"open": open_label, "remove": remove_label}

    def _list_price_cells(self) -> list[Cell]:
        cells = PriceTable(self.timeline).list_editable_cells()
        return [cell for cell in cells if cell.column is self.column and cell.price]

    def save(self) -> None:
        lines = [line for line in self.cleaned_data["prices"].splitlines() if line.strip()]
        if len(lines) != len(self.cells):
            message = f"The table has {len(self.cells)} prices, and this has {len(lines)} lines."
            raise EditError(f"{message} Paste one price for each row.", ("prices",))

        for number, (cell, line) in enumerate(zip(self.cells, lines, strict=True), start=1):
            if "\t" in line.strip():
                message = f"Line {number} has more than one cell. Copy only the column of prices."
                raise EditError(message, ("prices",))
            try:
                save_typed_price_table_cell(self.timeline, cell, line)
            except forms.ValidationError as error:
                raise EditError(f"Line {number}: {error.messages[0]}", ("prices",)) from None

    def run_non_save_button(self, action: str) -> None:
        if action == "open":
            self.timeline.add_to_draft(self.column)
        elif action == "undo":
            self.timeline.undo_changes(self.column)
        else:
            self.timeline.withdraw_or_delete_schedule(self.column)


class FillPricesPanel(DraftEditPanel):
    intro = "This types over the column's prices, once. Percentages and credits are left alone."
    save_label = "Fill the column"

    def add_fields_and_initial_values(self) -> None:
        self.column = self.get_requested_schedule_column()
        self.heading = f"Fill the prices from {self.column.date_text}"
        first_day = self.column.schedule.first_day
        previous = self.timeline.find_column_before(first_day)
        if previous is None:
            raise TargetGone

        self.fields["increase"] = IncreaseField(label="Increase", help_text="Such as 4.")
        earlier = [each for each in self.timeline.active if each.schedule.first_day < first_day]
        self.fields["source"] = forms.ChoiceField(
            label="Over the prices from",
            choices=[(each.key, _label_schedule_by_date(each)) for each in earlier],
        )
        self.initial["source"] = previous.key
        # The revisions are part of the form, so that filling again after the public prices change
        # is not mistaken for a double click.
        public_rows = [each.public_row for each in earlier if each.public_row]
        self.initial["revisions"] = [row.revision for row in public_rows]

        services = dict.fromkeys(line.service for line in list_charge_lines(self.column.schedule))
        if len(services) > 1:
            self.fields["services"] = CheckboxesField(
                [(service, get_service_name(service)) for service in services],
                label="For these services",
                required=True,
            )
            self.initial["services"] = list(services)
        if self.column is not self.timeline.own[-1]:
            self.fields["later"] = forms.BooleanField(
                label="Also fill each later year of this draft, with the same increase",
                required=False,
            )

    def save(self) -> None:
        typed: Any = self.cleaned_data
        columns = [self.column]
        if typed.get("later"):
            columns = self.timeline.own[self.timeline.own.index(self.column) :]

        source = self.timeline.find_column(typed["source"])
        assert source is not None
        for column in columns:
            services = typed.get("services", ())
            fill_prices_with_percent_increase(
                self.timeline, column, source, typed["increase"], services
            )
            source = column


def _label_schedule_by_date(column: ScheduleColumn) -> str:
    if column.public_status == "proposed":
        return f"{column.date_text} (proposed)"
    return column.date_text
