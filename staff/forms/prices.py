"""Reads and saves the price table's cells. Only a cell that the clerk changed is saved."""

import json
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from django import forms

from rates.engine.exact import Fraction
from staff.drafts.examples import set_example_amount
from staff.drafts.prices import set_price_in_draft
from staff.drafts.table import Cell, PriceTable
from staff.drafts.timeline import EditError, RateTimeline
from staff.forms.fields import VolumeField, parse_typed_price


def serialize_price_cells_as_json(table: PriceTable) -> str:
    """Return each editable cell's text as JSON, which the page sends back with its edits."""
    return json.dumps({cell.name: cell.text for cell in table.list_editable_cells()})


def save_typed_price_table_cell(timeline: RateTimeline, cell: Cell, text: str) -> None:
    """Save the text typed in a cell, or raise a ValidationError that says what to type instead."""
    amount = _parse_typed_price_or_volume(timeline, cell, text)
    try:
        if cell.price:
            set_price_in_draft(timeline, cell.column, cell.price.key_path, amount)
        else:
            set_example_amount(timeline, cell.column, cell.example_id, cell.amount_key, amount)
    except EditError as error:
        raise forms.ValidationError(error.message) from None


def _parse_typed_price_or_volume(timeline: RateTimeline, cell: Cell, text: str) -> Fraction | None:
    if cell.amount_key == "average":
        volume = VolumeField(timeline.utility.unit).to_python(text)
        if isinstance(volume, Decimal):
            return Fraction(volume)
        return None
    return parse_typed_price(text, is_percent=bool(cell.price and cell.price.is_percent))


class PriceEdits:
    """The cells of the price table that the clerk changed since the page was loaded."""

    def __init__(self, data: Mapping[str, Any]) -> None:
        self.shown = _parse_shown_price_cells_json(data.get("shown", ""))
        self.typed: dict[str, str] = {}
        for name, shown_text in self.shown.items():
            if name not in data:
                continue
            typed_text = str(data[name]).strip()
            if typed_text != shown_text:
                self.typed[name] = typed_text
        self.errors: dict[str, str] = {}
        # These texts were typed in cells that someone else has since removed or renamed.
        self.lost_texts: list[str] = []

    def save_changed_cells(self, timeline: RateTimeline, table: PriceTable) -> None:
        cells = {cell.name: cell for cell in table.list_editable_cells()}
        for name, text in self.typed.items():
            if name not in cells:
                self.lost_texts.append(text or "(blank)")
                continue
            try:
                self._refuse_if_changed_by_someone_else(timeline, cells[name], text)
                save_typed_price_table_cell(timeline, cells[name], text)
            except forms.ValidationError as error:
                self.errors[name] = error.messages[0]

    def _refuse_if_changed_by_someone_else(
        self, timeline: RateTimeline, cell: Cell, text: str
    ) -> None:
        """Raise a ValidationError if someone else changed this cell while the page was open."""
        stored = _parse_typed_price_or_volume(timeline, cell, cell.text)
        was_shown = _parse_typed_price_or_volume(timeline, cell, self.shown[cell.name])
        if stored not in (was_shown, _parse_typed_price_or_volume(timeline, cell, text)):
            raise forms.ValidationError(
                f"Someone changed this to {cell.text or 'a blank'} while you had it open. "
                "Save again to replace that with yours."
            )

    def put_errors_on_table_cells(self, table: PriceTable) -> None:
        """Put each text that could not be saved back in its cell, with the reason."""
        for cell in table.list_editable_cells():
            if cell.name in self.errors:
                cell.text = self.typed[cell.name]
                cell.error = self.errors[cell.name]
                cell.state = ""

    def serialize_shown_cells(self, table: PriceTable) -> str:
        """Return each cell's text as JSON, for a page whose inputs are not being redrawn."""
        shown = {cell.name: cell.text for cell in table.list_editable_cells()}
        for name in shown.keys() - self.errors.keys():
            if name in self.typed:
                shown[name] = self.typed[name]
            elif name in self.shown:
                shown[name] = self.shown[name]
        return json.dumps(shown)


def _parse_shown_price_cells_json(text: str) -> dict[str, str]:
    try:
        shown = json.loads(text)
    except (ValueError, RecursionError):
        return {}
    if not isinstance(shown, dict):
        return {}
    return {name: value for name, value in shown.items() if isinstance(value, str)}
