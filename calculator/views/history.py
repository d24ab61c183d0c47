"""The page where a resident pastes or uploads a usage history to have the form filled in."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from django.http import HttpRequest, HttpResponse

from calculator.answer import Answer, read_inputs_and_calculate_answer
from calculator.forms.about import Changeable
from calculator.forms.form import Form
from calculator.history.result import HistoryResult
from calculator.history.upload import (
    Upload,
    hash_uploaded_table,
    pack_table_for_hidden_field,
    read_usage_history_from_request,
)
from calculator.navigation import parse_carried_calculator_inputs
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

# A history does not replace the typed parameters that start with these prefixes.
_ABOUT_THE_ACCOUNT = ("choice_", "units", "occupants", "usual", "billed", "last_billed")


class ShownCharge(NamedTuple):
    """The sewer charge that one of two winters in a history sets."""

    label: str
    url: str
    answer: Answer | None


def show_usage_history_upload_page(page: UtilityPage) -> HttpResponse:
    request = page.request
    # `form` holds the calculator's query string, for the link back to the calculator.
    page.parameters = {
        name: get_query_value(request, name) for name in ("customer", "date", "form")
    }
    upload = _read_posted_history_or_empty(page)
    result = upload.result
    selection = read_selection(Reader(page.utility, upload.fields), page.today)
    typed = parse_carried_calculator_inputs(page.parameters["form"])
    question = result.confirmation
    if question is None:
        question = result.question

    # The table's other errors are hidden until the question is answered, to keep the page simple.
    errors = {}
    asking = ""
    if question:
        asking = question.option
    else:
        errors = {name: messages[0] for name, messages in result.errors.items()}

    options = _make_upload_option_fields(selection, upload, errors)
    options = [option for option in options if option["name"] != asking]
    # The options are opened, or a unit chosen for an earlier table would apply to this one unseen.
    has_options_to_check = bool(question and upload.fields.get("unit"))
    has_options_to_check |= any(option["error"] for option in options)
    context: dict[str, Any] = {
        "result": result,
        "question": question,
        "form": None,
        "charges": [],
        "errors": errors,
        "text": upload.fields.get("text", ""),
        "held": _list_hidden_fields_to_resend_table(upload, asking, request.POST.getlist("asked")),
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
        context |= _recall_answer_to_table_question(request, upload, asking)
    elif result.row_counts:
        context |= _make_form_context_from_history(page, result, typed)
    return upload.set_status_if_limit_exceeded(page.render("history", context))


def _read_posted_history_or_empty(page: UtilityPage) -> Upload:
    """Return the table that was posted, or an empty upload if there is no table to read."""
    request = page.request
    upload = Upload(HistoryResult(), dict(page.parameters))
    if "reshape" in request.POST and not request.POST.get("about"):
        for name in (*OPTIONS, "text"):
            upload.fields[name] = request.POST.get(name, "")
    elif request.method == "POST":
        upload = read_usage_history_from_request(request, page.utility, page.today, is_page=True)
    return upload


def _recall_answer_to_table_question(
    request: HttpRequest, upload: Upload, asking: str
) -> dict[str, Any]:
    """Return the context for a repeated question: the earlier answer, or that none was chosen."""
    is_same_table = request.POST.get("about") == hash_uploaded_table(upload.content)
    chosen = ""
    if is_same_table:
        chosen = request.POST.get(asking, "")
    was_asked = is_same_table and request.POST.get("asking") == asking
    lacks_answer = was_asked and not chosen and "answer" in request.POST
    return {"chosen": chosen, "lacks_answer": lacks_answer}


def _make_form_context_from_history(
    page: UtilityPage, result: HistoryResult, typed: dict[str, str]
) -> dict[str, Any]:
    """Return context with the form filled in from the history, and each winter's charge."""
    kept = {name: text for name, text in typed.items() if name.startswith(_ABOUT_THE_ACCOUNT)}
    filled = kept | result.inputs | {"entry": "bills"}
    selection = read_selection(Reader(page.utility, filled), page.today)
    errors = {name: texts for name, texts in result.errors.items() if name not in ("file", "text")}
    form = Form(page.utility, selection, filled, errors, page.today, Changeable())
    form.add_winter_fields()
    form.add_water_use_fields()
    form.add_account_fields()

    charges = []
    if result.inputs_in_effect and not result.errors:
        coming = _("The charge from %(month)s") % {"month": month_and_year(selection.date)}
        charges = [
            _calculate_labeled_charge_for_winter(
                page, _("The charge you pay now"), kept | result.inputs_in_effect
            ),
            _calculate_labeled_charge_for_winter(page, coming, filled),
        ]
    return {"form": form, "charges": charges}


def _calculate_labeled_charge_for_winter(
    page: UtilityPage, label: str, inputs: dict[str, str]
) -> ShownCharge:
    reader = Reader(page.utility, inputs)
    answer, _errors = read_inputs_and_calculate_answer(
        reader, read_selection(reader, page.today), page.today
    )
    return ShownCharge(label, page.get_calculator_url(inputs | {"view": "bill"}), answer)


def _list_hidden_fields_to_resend_table(
    upload: Upload, asking: str, asked: list[str]
) -> list[tuple[str, str]]:
    """Return the fields that send the same table again, with the answers given so far."""
    if not upload.content:
        return []
    answers = {name: upload.fields.get(name, "") for name in ABOUT_THE_TABLE if name != asking}
    # A resident who said no may now choose a unit, and is then asked again.
    if answers.get("confirm") == "no":
        del answers["confirm"]

    fields = [*answers.items(), ("asking", asking), ("about", hash_uploaded_table(upload.content))]
    fields += [("asked", name) for name in OPTIONS if name in (asking, *asked)]
    if not upload.is_pasted:
        fields.append(("held", pack_table_for_hidden_field(upload.content)))
    return [(name, value) for name, value in fields if value]


def _make_upload_option_fields(
    selection: Selection, upload: Upload, errors: dict[str, str]
) -> list[dict[str, Any]]:
    """Return the fields under "More options". A field with no choices is a text box."""

    def make_upload_option_field(
        name: str, label: str, choices: Sequence[tuple[str, str]]
    ) -> dict[str, Any]:
        return {
            "name": name,
            "label": label,
            "choices": choices,
            "value": upload.fields.get(name, ""),
            "error": errors.get(name, ""),
        }

    averaged = [customer for customer in selection.schedule.classes if customer.sewer_average]
    classes = [(customer.slug, localized(customer, "name")) for customer in averaged]
    units = [(unit, figures.capitalized(figures.measure_name(unit))) for unit in UNITS]
    orders = [("mdy", _("Month first")), ("dmy", _("Day first"))]
    automatic = ("", _("Detect it for me"))
    read_day_label = _("For daily use: the day of the month your meter is read (optional)")

    fields = []
    if len(classes) > 1 or "customer" in errors:
        fields.append(make_upload_option_field("customer", _("Kind of account"), classes))
    return [
        *fields,
        make_upload_option_field("date", _("Use the last winter before this date (optional)"), []),
        make_upload_option_field("read_day", read_day_label, []),
        make_upload_option_field("unit", _("Unit, if the table names none"), [automatic, *units]),
        make_upload_option_field(
            "date_order", _("Order of dates like 01/02/2024"), [automatic, *orders]
        ),
    ]
