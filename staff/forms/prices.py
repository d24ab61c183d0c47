"""Reading the price table's cells. Only a cell that the clerk changed is saved."""

import json
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from django import forms

from rates.engine.exact import Fraction
from staff.drafts.examples import set_example_amount
from staff.drafts.prices import set_price
from staff.drafts.table import Cell, PriceTable
from staff.drafts.timeline import EditError, Timeline
from staff.forms.fields import VolumeField, read_price


def write_shown(table: PriceTable) -> str:
    """Return what each cell holds, for the page to send back with its edits."""
    return json.dumps({cell.name: cell.text for cell in table.list_editable_cells()})


def save_cell(timeline: Timeline, cell: Cell, text: str) -> None:
    """Raise a ValidationError that says what to type instead."""
    amount = _read_cell(timeline, cell, text)
    try:
        if cell.price:
            set_price(timeline, cell.column, cell.price.place, amount)
        else:
            set_example_amount(timeline, cell.column, cell.example_id, cell.amount_key, amount)
    except EditError as error:
        raise forms.ValidationError(error.message) from None


def _read_cell(timeline: Timeline, cell: Cell, text: str) -> Fraction | None:
    if cell.amount_key == "average":
        volume = VolumeField(timeline.utility.unit).to_python(text)
        return Fraction(volume) if isinstance(volume, Decimal) else None
    return read_price(text, is_percent=bool(cell.price and cell.price.is_percent))


class PriceEdits:
    """The cells whose text differs from what the page was given."""

    def __init__(self, data: Mapping[str, Any]) -> None:
        self.shown = _read_shown(data.get("shown", ""))
        self.typed = {
            name: str(data[name]).strip()
            for name, text in self.shown.items()
            if name in data and str(data[name]).strip() != text
        }
        self.errors: dict[str, str] = {}
        # What was typed in cells that someone else has since removed or renamed.
        self.homeless: list[str] = []

    def apply(self, timeline: Timeline, table: PriceTable) -> None:
        cells = {cell.name: cell for cell in table.list_editable_cells()}
        for name, text in self.typed.items():
            if name not in cells:
                self.homeless.append(text or "(blank)")
                continue
            try:
                self._refuse_to_overwrite(timeline, cells[name], text)
                save_cell(timeline, cells[name], text)
            except forms.ValidationError as error:
                self.errors[name] = error.messages[0]

    def _refuse_to_overwrite(self, timeline: Timeline, cell: Cell, text: str) -> None:
        stored = _read_cell(timeline, cell, cell.text)
        was_shown = _read_cell(timeline, cell, self.shown[cell.name])
        if stored not in (was_shown, _read_cell(timeline, cell, text)):
            raise forms.ValidationError(
                f"Someone changed this to {cell.text or 'a blank'} while you had it open. "
                "Save again to replace that with yours."
            )

    def show_errors(self, table: PriceTable) -> None:
        """Put back in each cell what could not be saved, with the reason."""
        for cell in table.list_editable_cells():
            if cell.name in self.errors:
                cell.text = self.typed[cell.name]
                cell.error = self.errors[cell.name]
                cell.state = ""

    def write_shown(self, table: PriceTable) -> str:
        """Return what the page holds if its inputs are left as they are."""
        shown = {cell.name: cell.text for cell in table.list_editable_cells()}
        for name in shown.keys() - self.errors.keys():
            shown[name] = self.typed.get(name, self.shown.get(name, shown[name]))
        return json.dumps(shown)


def _read_shown(text: str) -> dict[str, str]:
    try:
        shown = json.loads(text)
    except (ValueError, RecursionError):
        return {}
    if not isinstance(shown, dict):
        return {}
    return {name: value for name, value in shown.items() if isinstance(value, str)}
