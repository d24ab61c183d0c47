"""Paste or upload a usage history, and get the form filled from it."""

from typing import Any, NamedTuple

from django.http import HttpResponse

from calculator.answer import Answer, answer_to
from calculator.forms.about import Asks
from calculator.forms.form import Form
from calculator.history.finding import Finding
from calculator.history.upload import Upload, digest, packed, read_upload
from calculator.navigation import unpack_figures
from calculator.page import UtilityPage
from calculator.query import query_value
from calculator.wording.averaging import bills_that_count
from rates.engine.units import UNITS
from rates.inputs.dates import month_and_year
from rates.inputs.reader import Reader
from rates.inputs.selection import Selection, read_selection
from rates.translation import gettext as _
from rates.translation import localized
from rates.wording import figures
from readers.options import ABOUT_THE_TABLE, OPTIONS

# What was typed on the calculator that a history does not replace.
_ABOUT_THE_ACCOUNT = ("choice_", "units", "occupants", "usual", "billed", "last_billed")


class ShownCharge(NamedTuple):
    """One of two winters in a history, and what it comes to."""

    label: str
    url: str
    answer: Answer | None


def history(page: UtilityPage) -> HttpResponse:
    request = page.request
    # `form` is the calculator's own query, to go back to.
    page.parameters = {name: query_value(request, name) for name in ("customer", "date", "form")}
    upload = Upload(Finding(), dict(page.parameters))
    if "reshape" in request.POST and not request.POST.get("about"):
        upload.fields.update({name: request.POST.get(name, "") for name in (*OPTIONS, "text")})
    elif request.method == "POST":
        upload = read_upload(request, page.utility, page.today)
    finding, question = upload.finding, upload.finding.question
    selection = read_selection(Reader(page.utility, upload.fields), page.today)
    rule, asked = selection.customer.sewer_average, question.option if question else ""
    options = [option for option in _options(selection, upload) if option["name"] != asked]
    typed = unpack_figures(page.parameters["form"])
    context: dict[str, Any] = {
        "finding": finding,
        "form": None,
        "back_url": page.calculator_url(
            typed | {"reshape": "1", "view": "bill"} if typed else None
        ),
        "text": upload.fields.get("text", ""),
        "held": _held(upload, asked, request.POST.getlist("asked")),
        "errors": {name: found[0] for name, found in finding.errors.items() if name != asked},
        "counted": bills_that_count(rule) if rule else "",
        "options": options,
        "options_are_open": any(option["error"] for option in options),
        "charges": [],
    }
    if finding.rows or any(name.startswith("use_") and name != asked for name in finding.errors):
        kept = {name: text for name, text in typed.items() if name.startswith(_ABOUT_THE_ACCOUNT)}
        filled = kept | finding.inputs | {"entry": "bills"}
        selection = read_selection(Reader(page.utility, filled), page.today)
        form = Form(page.utility, selection, filled, dict(finding.errors), page.today, Asks())
        form.ask_for_winter()
        form.ask_for_use()
        form.ask_about_account()
        context["form"] = form
        if finding.in_force and not finding.errors:
            coming = _("The charge from %(month)s") % {"month": month_and_year(selection.date)}
            context["charges"] = [
                _charge(page, _("The charge you pay now"), kept | finding.in_force),
                _charge(page, coming, filled),
            ]
    return upload.with_status(page.render("history", context))


def _charge(page: UtilityPage, label: str, inputs: dict[str, str]) -> ShownCharge:
    reader = Reader(page.utility, inputs)
    answer, _errors = answer_to(reader, read_selection(reader, page.today), page.today)
    return ShownCharge(label, page.calculator_url(inputs | {"view": "bill"}), answer)


def _held(upload: Upload, asking: str, asked: list[str]) -> list[tuple[str, str]]:
    """The hidden fields that send the same table again, with the answers given so far."""
    if not upload.content:
        return []
    held = [(name, upload.fields.get(name, "")) for name in ABOUT_THE_TABLE if name != asking]
    held += [("asked", name) for name in OPTIONS if name in (asking, *asked)]
    held.append(("about", digest(upload.content)))
    if not upload.fields.get("text", "").strip():
        held.append(("held", packed(upload.content)))
    return [(name, value) for name, value in held if value]


def _options(selection: Selection, upload: Upload) -> list[dict[str, Any]]:
    classes = [
        (c.slug, localized(c, "name")) for c in selection.schedule.classes if c.sewer_average
    ]
    units = [(unit, figures.capitalized(figures.measure_name(unit))) for unit in UNITS]
    orders = [("mdy", _("Month first")), ("dmy", _("Day first"))]
    automatic = ("", _("Detect it for me"))
    return [
        {
            "name": name,
            "label": label,
            "choices": choices,
            "value": upload.fields.get(name, ""),
            "error": upload.finding.errors.get(name, [""])[0],
        }
        for name, label, choices in (
            ("customer", _("Kind of account"), classes),
            ("date", _("Use the last winter before this date (optional)"), []),
            (
                "read_day",
                _("For daily use: the day of the month your meter is read (optional)"),
                [],
            ),
            ("unit", _("Unit, if the table names none"), [automatic, *units]),
            ("date_order", _("Order of dates like 01/02/2024"), [automatic, *orders]),
        )
        if name != "customer" or len(classes) > 1 or name in upload.finding.errors
    ]
