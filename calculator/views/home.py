"""The home page, which lists and searches the utilities."""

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
_FEWEST_FOR_A_SEARCH_BOX = 9
_LONGEST_SEARCH = 100


@csrf_exempt
@gzip_page
@require_safe
def show_home(request: HttpRequest) -> HttpResponse:
    search = get_query_value(request, "q").replace("\x00", "").strip()[:_LONGEST_SEARCH]
    page = Page(request, parameters={"q": search})
    matches = listed_utilities().only("slug", "name", "name_es", "state", "is_sample")
    # People leave the spaces and hyphens out of a name.
    without_spaces = Replace("name", Value(" "))
    matches = matches.annotate(run_together=Replace(without_spaces, Value("-")))
    for word in search.replace(",", " ").split():
        is_named = Q(name__icontains=word) | Q(name_es__icontains=word)
        is_run_together = Q(run_together__icontains=word.replace("-", "") or word)
        matches = matches.filter(is_named | is_run_together | Q(state__iexact=word))
    utilities = list(matches[: _MOST_SHOWN + 1])
    if len(utilities) == 1 and not search:
        return redirect(page.make_url(utilities[0].public_path))

    rows = []
    for utility in utilities[:_MOST_SHOWN]:
        url = page.make_url(utility.public_path)
        rows.append((url, localized(utility, "name"), utility.state, utility.is_sample))
    context = {
        "utilities": rows,
        "has_samples": any(row.is_sample for row in utilities),
        "search": search,
        "searchable": bool(search) or len(utilities) >= _FEWEST_FOR_A_SEARCH_BOX,
        "has_more": len(utilities) > _MOST_SHOWN,
    }
    return page.render("home", context)
