from django.db.models import Q, Value
from django.db.models.functions import Replace
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.gzip import gzip_page
from django.views.decorators.http import require_safe

from calculator.page import Page
from calculator.query import get_query_value
from rates.catalog import listed_utilities
from rates.translation import localized

_MOST_SHOWN = 40
_FEWEST_SEARCHED = 9


@csrf_exempt
@gzip_page
@require_safe
def home(request: HttpRequest) -> HttpResponse:
    search = get_query_value(request, "q").replace("\x00", "").strip()[:100]
    page = Page(request, parameters={"q": search})
    matches = listed_utilities().only("slug", "name", "name_es", "state", "is_sample")
    # People leave the spaces and hyphens out of a name.
    matches = matches.annotate(run_together=Replace(Replace("name", Value(" ")), Value("-")))
    for word in search.replace(",", " ").split():
        is_named = Q(name__icontains=word) | Q(name_es__icontains=word)
        is_run_together = Q(run_together__icontains=word.replace("-", "") or word)
        matches = matches.filter(is_named | is_run_together | Q(state__iexact=word))
    found = list(matches[: _MOST_SHOWN + 1])
    if len(found) == 1 and not search:
        return redirect(page.make_url(found[0].public_path))
    context = {
        "utilities": [
            (page.make_url(row.public_path), localized(row, "name"), row.state, row.is_sample)
            for row in found[:_MOST_SHOWN]
        ],
        "has_samples": any(row.is_sample for row in found),
        "search": search,
        "searchable": search or len(found) >= _FEWEST_SEARCHED,
        "has_more": len(found) > _MOST_SHOWN,
    }
    return page.render("home", context)
