"""The API's routes. Each view's docstring is published as its OpenAPI description."""

import re
from collections.abc import Callable, Mapping
from http import HTTPStatus
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from ninja import NinjaAPI
from pydantic_core import to_json

from calculator.addresses import add_site_path
from calculator.answer import read_inputs_and_calculate_answer
from calculator.api import parameters, shapes
from calculator.api.description import serialize_utility_description
from calculator.api.estimate import EXTRAS, serialize_estimate_response
from calculator.history.result import HistoryResult
from calculator.history.upload import Upload, read_usage_history_from_request
from calculator.query import get_calculator_parameters, get_query_value
from rates.catalog import listed_utilities, published_utility, today_at
from rates.inputs.reader import Reader
from rates.inputs.selection import read_selection
from rates.ratefile.schema import Utility
from rates.translation import gettext as _
from rates.translation import localized

# The interactive docs page is off, because it would load scripts from another host.
api = NinjaAPI(title="Sewerbill", version="1", description=shapes.__doc__ or "", docs_url=None)

View = Callable[..., HttpResponse]

_ERRORS_OF_ANY_ROUTE = {400: shapes.Detail, 503: shapes.Detail}
_ERRORS_OF_UTILITY_ROUTE = _ERRORS_OF_ANY_ROUTE | {404: shapes.Detail, 422: shapes.Refusal}


def _route_get_and_head(route: str, **openapi: Any) -> Callable[[View], View]:
    """Return a decorator that routes GET and HEAD to a view. OpenAPI describes only the GET."""
    route_get = api.get(route, **openapi)
    route_head = api.api_operation(["HEAD"], route, include_in_schema=False)
    return lambda view: route_head(route_get(view))


@_route_get_and_head(
    "/utilities/",
    response={200: shapes.Utilities} | _ERRORS_OF_ANY_ROUTE,
    operation_id="list_utilities",
    summary="Utilities",
)
def list_utilities(request: HttpRequest) -> HttpResponse:
    """The listed utilities that have published rates."""
    rows = listed_utilities().only("slug", "name", "name_es", "state", "unit", "billing")
    body: shapes.Utilities = {"utilities": []}
    for row in rows:
        body["utilities"].append(
            {
                "slug": row.slug,
                "name": localized(row, "name"),
                "state": row.state,
                "unit": row.unit,
                "billing": row.billing,
            }
        )
    return _make_json_response(body)


@_route_get_and_head(
    "/utilities/{slug}/",
    response={200: shapes.Description} | _ERRORS_OF_UTILITY_ROUTE,
    operation_id="describe_utility",
    summary="Description",
    openapi_extra=parameters.DESCRIPTION,
)
def describe_utility(request: HttpRequest, slug: str) -> HttpResponse:
    """Its classes and choices on a date, and the fields that each class needs."""
    utility = _get_utility_or_404(slug)
    reader = Reader(utility, {"date": get_query_value(request, "date")})
    selection = read_selection(reader, today_at(utility))
    if reader.errors:
        return _make_json_response({"errors": reader.errors}, 422)
    return _make_json_response(serialize_utility_description(utility, selection))


@_route_get_and_head(
    "/utilities/{slug}/estimate/",
    response={200: shapes.Estimate} | _ERRORS_OF_UTILITY_ROUTE,
    operation_id="estimate",
    summary="Estimate",
    openapi_extra=parameters.ESTIMATE,
)
def estimate_bill(request: HttpRequest, slug: str) -> HttpResponse:
    """The bill, step by step. Any parameter that the bill does not need is ignored."""
    utility = _get_utility_or_404(slug)
    today = today_at(utility)
    reader = Reader(utility, get_calculator_parameters(request))
    answer, errors = read_inputs_and_calculate_answer(reader, read_selection(reader, today), today)
    extras = re.findall(r"[^\s,|]+", get_query_value(request, "include"))
    if not set(extras) <= set(EXTRAS):
        errors["include"] = [_("Choose one of: %(options)s.") % {"options": ", ".join(EXTRAS)}]
    if answer is None or errors:
        return _make_json_response({"errors": errors}, 422)
    return _make_json_response(serialize_estimate_response(answer, extras))


@api.post(
    "/utilities/{slug}/history/",
    response={200: shapes.History, 408: shapes.Detail, 411: shapes.Detail}
    | {413: shapes.Refusal, 429: shapes.Refusal}
    | _ERRORS_OF_UTILITY_ROUTE,
    operation_id="read_history",
    summary="History",
    openapi_extra=parameters.HISTORY,
)
def read_history_upload(request: HttpRequest, slug: str) -> HttpResponse:
    """The estimate's parameters, picked from a usage history. Nothing sent is kept."""
    utility = _get_utility_or_404(slug)
    upload = read_usage_history_from_request(request, utility, today_at(utility))
    result = upload.result
    if result.errors:
        refusal = _serialize_refused_upload(upload, utility)
        return upload.set_status_if_limit_exceeded(_make_json_response(refusal, 422))
    return _make_json_response(_serialize_usage_history_result(result))


def _serialize_refused_upload(upload: Upload, utility: Utility) -> shapes.Refusal:
    result = upload.result
    refusal: shapes.Refusal = {"errors": result.errors}
    if result.question:
        choices: list[shapes.Option] = []
        for value, label in result.question.choices:
            choices.append({"value": value, "label": label})
        refusal["question"] = {"option": result.question.option, "choices": choices}
    if result.is_one_bill:
        refusal["check_page"] = add_site_path(f"/{utility.slug}/check/")
    if upload.limit_status == HTTPStatus.REQUEST_ENTITY_TOO_LARGE:
        # Every other 413 response has `detail`, so a client may look for it here too.
        (messages,) = result.errors.values()
        refusal["detail"] = messages[0]
    return refusal


def _serialize_usage_history_result(result: HistoryResult) -> shapes.History:
    assert result.row_counts is not None
    used, left_out, unreadable = result.row_counts
    return {
        "inputs": result.inputs,
        "in_force": result.inputs_in_effect,
        "rows": [
            {"month": row.month, "rows": row.rows, "read_as": row.read_as} for row in result.rows
        ],
        "notes": [{"code": note.code, "text": note.text} for note in result.notes],
        "needs_confirmation": result.confirmation is not None,
        "row_counts": {"used": used, "left_out": left_out, "unreadable": unreadable},
        "unused_rows": [
            {"rows": each.rows, "fate": each.fate, "reason": each.reason}
            for each in result.unused_rows
        ],
    }


def _get_utility_or_404(slug: str) -> Utility:
    utility = published_utility(slug)
    if utility is None:
        raise Http404
    return utility


def _make_json_response(body: Mapping[str, object], status: int = 200) -> HttpResponse:
    """Return the body as JSON. Ninja would validate a plain dict again, which takes time."""
    headers = {"Cache-Control": "private, no-cache, no-store"}
    return HttpResponse(to_json(body), "application/json", status, headers=headers)
