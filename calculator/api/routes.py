import re
from collections.abc import Callable, Mapping
from http import HTTPStatus
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from ninja import NinjaAPI
from pydantic_core import to_json

from calculator.addresses import add_site_path
from calculator.answer import read_answer
from calculator.api import parameters, shapes
from calculator.api.description import description_json
from calculator.api.estimate import EXTRAS, estimate_json
from calculator.history.upload import read_upload
from calculator.query import get_calculator_parameters, get_query_value
from rates.catalog import listed_utilities, published_utility, today_at
from rates.inputs.reader import Reader
from rates.inputs.selection import read_selection
from rates.ratefile.schema import Utility
from rates.translation import gettext as _
from rates.translation import localized

# No interactive docs page: it would load scripts from another host.
api = NinjaAPI(title="Sewerbill", version="1", description=shapes.__doc__ or "", docs_url=None)

View = Callable[..., HttpResponse]

_ANYWHERE = {400: shapes.Detail, 503: shapes.Detail}
_REFUSALS = _ANYWHERE | {404: shapes.Detail, 422: shapes.Refusal}


def _readable(route: str, **described: Any) -> Callable[[View], View]:
    """GET, and HEAD, which the description need not repeat."""
    head = api.api_operation(["HEAD"], route, include_in_schema=False)
    return lambda view: head(api.get(route, **described)(view))


@_readable(
    "/utilities/", response={200: shapes.Utilities} | _ANYWHERE, operation_id="list_utilities"
)
def utilities(request: HttpRequest) -> HttpResponse:
    """The listed utilities that have published rates."""
    rows = listed_utilities().only("slug", "name", "name_es", "state", "unit", "billing")
    body: shapes.Utilities = {
        "utilities": [
            {
                "slug": row.slug,
                "name": localized(row, "name"),
                "state": row.state,
                "unit": row.unit,
                "billing": row.billing,
            }
            for row in rows
        ]
    }
    return _json(body)


@_readable(
    "/utilities/{slug}/",
    response={200: shapes.Description} | _REFUSALS,
    operation_id="describe_utility",
    openapi_extra=parameters.DESCRIPTION,
)
def description(request: HttpRequest, slug: str) -> HttpResponse:
    """Its classes and choices on a date, and the fields that each class needs."""
    utility = _utility(slug)
    reader = Reader(utility, {"date": get_query_value(request, "date")})
    selection = read_selection(reader, today_at(utility))
    if reader.errors:
        return _json({"errors": reader.errors}, 422)
    return _json(description_json(utility, selection))


@_readable(
    "/utilities/{slug}/estimate/",
    response={200: shapes.Estimate} | _REFUSALS,
    operation_id="estimate",
    openapi_extra=parameters.ESTIMATE,
)
def estimate(request: HttpRequest, slug: str) -> HttpResponse:
    """The worked bill. A parameter that the case does not need is ignored."""
    utility = _utility(slug)
    today = today_at(utility)
    reader = Reader(utility, get_calculator_parameters(request))
    answer, errors = read_answer(reader, read_selection(reader, today), today)
    extras = re.findall(r"[^\s,|]+", get_query_value(request, "include"))
    if not set(extras) <= set(EXTRAS):
        errors["include"] = [_("Choose one of: %(options)s.") % {"options": ", ".join(EXTRAS)}]
    if answer is None or errors:
        return _json({"errors": errors}, 422)
    return _json(estimate_json(answer, extras))


@api.post(
    "/utilities/{slug}/history/",
    response={200: shapes.History, 408: shapes.Detail, 411: shapes.Detail}
    | {413: shapes.Refusal, 429: shapes.Refusal}
    | _REFUSALS,
    operation_id="read_history",
    openapi_extra=parameters.HISTORY,
)
def history(request: HttpRequest, slug: str) -> HttpResponse:
    """The estimate's parameters, picked from a usage history. Nothing sent is kept."""
    utility = _utility(slug)
    upload = read_upload(request, utility, today_at(utility))
    finding = upload.finding
    if finding.errors:
        refusal: shapes.Refusal = {"errors": finding.errors}
        if question := finding.question:
            choices: list[shapes.Option] = [
                {"value": v, "label": label} for v, label in question.choices
            ]
            refusal["question"] = {"option": question.option, "choices": choices}
        if finding.is_one_bill:
            refusal["check_page"] = add_site_path(f"/{utility.slug}/check/")
        if upload.limit_status == HTTPStatus.REQUEST_ENTITY_TOO_LARGE:
            # Every other 413 has `detail`, so a client may look for it here too.
            (messages,) = finding.errors.values()
            refusal["detail"] = messages[0]
        return upload.with_status(_json(refusal, 422))

    assert finding.row_counts is not None
    used, left_out, unreadable = finding.row_counts
    body: shapes.History = {
        "inputs": finding.inputs,
        "in_force": finding.in_force,
        "rows": [
            {"month": row.month, "rows": row.rows, "read_as": row.read_as} for row in finding.rows
        ],
        "notes": [{"code": note.code, "text": note.text} for note in finding.notes],
        "needs_confirmation": finding.confirmation is not None,
        "row_counts": {"used": used, "left_out": left_out, "unreadable": unreadable},
        "unused_rows": [
            {"rows": each.rows, "fate": each.fate, "reason": each.reason}
            for each in finding.unused_rows
        ],
    }
    return _json(body)


def _utility(slug: str) -> Utility:
    if utility := published_utility(slug):
        return utility
    raise Http404


def _json(body: Mapping[str, object], status: int = 200) -> HttpResponse:
    """Ready-made, because Ninja would validate a plain dict all over again."""
    headers = {"Cache-Control": "private, no-cache, no-store"}
    return HttpResponse(to_json(body), "application/json", status, headers=headers)
