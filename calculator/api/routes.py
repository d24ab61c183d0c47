import re
from collections.abc import Mapping

from django.http import Http404, HttpRequest, HttpResponse
from django.urls import path
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_safe
from ninja import NinjaAPI
from pydantic_core import to_json

from calculator.answer import answer_to
from calculator.api import parameters, shapes
from calculator.api.estimate import EXTRAS, estimate_json
from calculator.history.upload import read_upload
from calculator.language import localized
from calculator.query import parameters_of, query_of
from rates.catalog import listed_utilities, published_utility, today_at
from rates.inputs.case import read_selection
from rates.inputs.reader import Reader
from rates.ratefile.schema import Utility
from rates.translation import gettext as _

# No interactive docs page: it would load scripts from another host.
api = NinjaAPI(title="Sewerbill", version="1", description=shapes.__doc__ or "", docs_url=None)

_REFUSALS = {404: shapes.Detail, 422: shapes.Refusal}


@api.get("/utilities/", response=shapes.Utilities, operation_id="list_utilities")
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


@api.get(
    "/utilities/{slug}/estimate/",
    response={200: shapes.Estimate} | _REFUSALS,
    operation_id="estimate",
    openapi_extra=parameters.ESTIMATE,
)
def estimate(request: HttpRequest, slug: str) -> HttpResponse:
    """The worked bill. A parameter that the case does not need is ignored."""
    utility = _utility(slug)
    today = today_at(utility)
    reader = Reader(utility, parameters_of(request))
    answer, errors = answer_to(reader, read_selection(reader, today))
    extras = re.findall(r"[^\s,|]+", query_of(request).get("include", ""))
    if not set(extras) <= set(EXTRAS):
        errors["include"] = [_("Choose one of: %(options)s.") % {"options": ", ".join(EXTRAS)}]
    if answer is None or errors:
        return _json({"errors": errors}, 422)
    return _json(estimate_json(answer, extras, today))


@api.post(
    "/utilities/{slug}/history/",
    response={200: shapes.History, 429: shapes.Refusal} | _REFUSALS,
    operation_id="read_history",
    openapi_extra=parameters.HISTORY,
)
def history(request: HttpRequest, slug: str) -> HttpResponse:
    """The estimate's parameters, picked from a usage history. Nothing sent is kept."""
    utility = _utility(slug)
    upload = read_upload(request, utility, today_at(utility))
    winter = upload.winter
    if winter.errors:
        return upload.with_status(_json({"errors": winter.errors}, 422))
    body: shapes.History = {
        "inputs": winter.inputs,
        "rows": [
            {"month": row.month, "rows": row.rows, "read_as": row.read_as} for row in winter.rows
        ],
        "notes": [{"code": note.code, "text": note.text} for note in winter.notes],
    }
    return _json(body)


def _utility(slug: str) -> Utility:
    if utility := published_utility(slug):
        return utility
    raise Http404


def _json(body: Mapping[str, object], status: int = 200) -> HttpResponse:
    """Ready-made, because Ninja would validate a plain dict all over again."""
    headers = {"Cache-Control": "private, no-cache"}
    return HttpResponse(to_json(body), "application/json", status, headers=headers)


urlpatterns = [
    # Ninja describes the estimate. Its dispatch would add a tenth to the time, so it is skipped.
    path("utilities/<slug>/estimate/", csrf_exempt(require_safe(estimate))),
    path("", api.urls),
]
