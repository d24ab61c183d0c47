"""Paste or upload a usage history, and get the form filled from it."""

from typing import Any, NamedTuple

from django.http import HttpRequest, HttpResponse

from calculator.answer import Answer, read_answer
from calculator.forms.about import Asks
from calculator.forms.form import Form
from calculator.history.finding import Finding
from calculator.history.upload import Upload, digest, packed, read_upload
from calculator.navigation import parse_carried_query
from calculator.page import UtilityPage
from calculator.query import get_query_value
from calculator.wording.averaging import describe_bills_that_count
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
    page.parameters = {
        name: get_query_value(request, name) for name in ("customer", "date", "form")
    }
    upload = Upload(Finding(), dict(page.parameters))
    if "reshape" in request.POST and not request.POST.get("about"):
        upload.fields.update({name: request.POST.get(name, "") for name in (*OPTIONS, "text")})
    elif request.method == "POST":
        upload = read_upload(request, page.utility, page.today, is_page=True)

    finding = upload.finding
    selection = read_selection(Reader(page.utility, upload.fields), page.today)
    typed = parse_carried_query(page.parameters["form"])
    question = finding.confirmation or finding.question
    # Until the question is answered, the table's other faults would only be in the way.
    errors = {}
    asking = ""
    if question:
        asking = question.option
    else:
        errors = {name: messages[0] for name, messages in finding.errors.items()}

    options = [option for option in _options(selection, upload, errors) if option["name"] != asking]
    # A unit that was chosen for an earlier table would otherwise apply to this one unseen.
    has_options_to_check = bool(question and upload.fields.get("unit"))
    has_options_to_check |= any(option["error"] for option in options)
    context: dict[str, Any] = {
        "finding": finding,
        "question": question,
        "form": None,
        "charges": [],
        "errors": errors,
        "text": upload.fields.get("text", ""),
        "held": _list_hidden_fields(upload, asking, request.POST.getlist("asked")),
        "has_answers": any(upload.fields.get(name) for name in request.POST.getlist("asked")),
        "options": options,
        "options_are_open": upload.fields.get("confirm") == "no" or has_options_to_check,
        "counted": "",
        "back_url": page.get_calculator_url(),
        "check_url": page.make_url(f"{page.root}check/", {"customer": page.parameters["customer"]}),
    }
    if typed:
        context["back_url"] = page.get_calculator_url(typed | {"reshape": "1", "view": "bill"})
    if selection.customer.sewer_average:
        context["counted"] = describe_bills_that_count(selection.customer.sewer_average)

    if question:
        context |= _describe_last_answer(request, upload, asking)
    elif finding.row_counts:
        context |= _fill_form(page, finding, typed)
    return upload.with_status(page.render("history", context))


def _describe_last_answer(request: HttpRequest, upload: Upload, asking: str) -> dict[str, Any]:
    """Return what was chosen, or that nothing was, where the same question comes up again."""
    is_same_table = request.POST.get("about") == digest(upload.content)
    chosen = ""
    if is_same_table:
        chosen = request.POST.get(asking, "")
    was_asked = is_same_table and request.POST.get("asking") == asking
    return {"chosen": chosen, "lacks_answer": was_asked and not chosen and "answer" in request.POST}


def _fill_form(page: UtilityPage, finding: Finding, typed: dict[str, str]) -> dict[str, Any]:
    """Return the calculator's form with the history's numbers, and what each winter comes to."""
    kept = {name: text for name, text in typed.items() if name.startswith(_ABOUT_THE_ACCOUNT)}
    filled = kept | finding.inputs | {"entry": "bills"}
    selection = read_selection(Reader(page.utility, filled), page.today)
    errors = {name: texts for name, texts in finding.errors.items() if name not in ("file", "text")}
    form = Form(page.utility, selection, filled, errors, page.today, Asks())
    form.ask_for_winter()
    form.ask_for_use()
    form.ask_about_account()

    charges = []
    if finding.in_force and not finding.errors:
        coming = _("The charge from %(month)s") % {"month": month_and_year(selection.date)}
        charges = [
            _charge(page, _("The charge you pay now"), kept | finding.in_force),
            _charge(page, coming, filled),
        ]
    return {"form": form, "charges": charges}


def _charge(page: UtilityPage, label: str, inputs: dict[str, str]) -> ShownCharge:
    reader = Reader(page.utility, inputs)
    answer, _errors = read_answer(reader, read_selection(reader, page.today), page.today)
    return ShownCharge(label, page.get_calculator_url(inputs | {"view": "bill"}), answer)


def _list_hidden_fields(upload: Upload, asking: str, asked: list[str]) -> list[tuple[str, str]]:
    """Return the fields that send the same table again, with the answers given so far."""
    if not upload.content:
        return []
    answers = {name: upload.fields.get(name, "") for name in ABOUT_THE_TABLE if name != asking}
    # A resident who said no may now choose a unit, and is then asked again.
    if answers.get("confirm") == "no":
        del answers["confirm"]

    fields = [*answers.items(), ("asking", asking), ("about", digest(upload.content))]
    fields += [("asked", name) for name in OPTIONS if name in (asking, *asked)]
    if not upload.is_pasted:
        fields.append(("held", packed(upload.content)))
    return [(name, value) for name, value in fields if value]


def _options(selection: Selection, upload: Upload, errors: dict[str, str]) -> list[dict[str, Any]]:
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
            "error": errors.get(name, ""),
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
        if name != "customer" or len(classes) > 1 or name in errors
    ]
