"""The pages for looking up a caller's account.

What the clerk types is sent by POST, so that it appears in no address and no log. The answer's
address has only the accounts' positions in the file, so the browser's Back button works.
"""

import re
from datetime import date
from typing import Any
from urllib.parse import urlencode

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse

from rates.ratefile.schema import Utility
from rates.wording.figures import measure_name
from staff.billing.caller import AccountLookup, find_latest_bill_day
from staff.billing.kept_file import ACCOUNTS_PER_PART, KeptAccount, StoredUpload
from staff.billing.search import may_be_part_of_a_house_number, search_account_index
from staff.models import AccountRun
from staff.roles import list_utilities_for_account_lookup
from staff.views.pages import render_staff_page
from staff.views.runs import (
    get_published_rates_if_upload_fits,
    list_searchable_uploads,
    pass_run_to_lookup_view,
    render_billing_page,
    render_run_page,
    show_upload_gone_404,
)

_MOST_SHOWN = 20
_LONGEST_SEARCH = 200
_POSITION = re.compile(r"[0-9]{1,9}")
_TITLE = "Look up an account"


def show_utility_chooser_for_lookup(request: HttpRequest) -> HttpResponse:
    """Show the first page for look-up-only staff, which lists their utilities."""
    utilities = list(list_utilities_for_account_lookup(request))
    if len(utilities) == 1:
        return redirect("admin:rates_utility_look_up", utilities[0].pk)
    return render_staff_page(request, "billing/choose_utility", _TITLE, utilities=utilities)


def redirect_to_latest_upload_lookup(request: HttpRequest, pk: int) -> HttpResponse:
    utility = get_object_or_404(list_utilities_for_account_lookup(request), pk=pk)
    AccountRun.delete_expired_and_fail_stalled()
    run = list_searchable_uploads(utility).first()
    if run is None:
        return render_billing_page(request, "nothing_kept", _TITLE, utility)
    return redirect("admin:rates_utility_account", pk, run.pk)


@pass_run_to_lookup_view
def show_account_search(request: HttpRequest, run: AccountRun) -> HttpResponse:
    if not run.about:
        return redirect("admin:rates_utility_look_up", run.utility_id)
    typed = request.POST.get("account", "").strip()[:_LONGEST_SEARCH]
    if typed:
        return _search_accounts_and_show_matches(request, run, typed)

    file = StoredUpload(run.about)
    found = _load_accounts_at_positions(
        run, file, _parse_account_positions_from_query(request.GET.get("found", ""), file)
    )
    if found:
        run.record_access(request.user.get_username(), "looked_up", "A list of matching accounts")
    return _render_account_search_page(request, run, found=found)


def _search_accounts_and_show_matches(
    request: HttpRequest, run: AccountRun, typed: str
) -> HttpResponse:
    file = StoredUpload(run.about)
    matches = search_account_index(run.read_file("index"), typed)
    positions = matches.whole_number + matches.partial
    if len(matches.whole_number) == 1 or _is_single_unambiguous_match(run, file, typed, positions):
        address = reverse(
            "admin:rates_utility_one_account", args=[run.utility_id, run.pk, positions[0]]
        )
        return redirect(_add_match_positions_to_url(address, positions[1:]))
    if 0 < len(positions) <= _MOST_SHOWN:
        return redirect(_add_match_positions_to_url(request.path, positions))

    # The clerk has to change the search, so the page keeps what was typed.
    run.record_access(
        request.user.get_username(), "looked_up", "A search with no match, or too many"
    )
    found = _load_accounts_at_positions(run, file, positions[:_MOST_SHOWN])
    address = _add_match_positions_to_url(request.path, positions)
    return _render_account_search_page(request, run, typed=typed, found=found, address=address)


def _is_single_unambiguous_match(
    run: AccountRun, file: StoredUpload, typed: str, positions: list[int]
) -> bool:
    if len(positions) != 1:
        return False
    (account,) = _load_accounts_at_positions(run, file, positions)
    return not may_be_part_of_a_house_number(typed, [account["account"], *account["cells"]])


def _add_match_positions_to_url(address: str, positions: list[int]) -> str:
    if not positions:
        return address
    query = {"found": "-".join(map(str, positions[:_MOST_SHOWN]))}
    if len(positions) > _MOST_SHOWN:
        query["more"] = "1"
    return f"{address}?{urlencode(query)}"


def _parse_account_positions_from_query(text: str, file: StoredUpload) -> list[int]:
    positions = [int(digits) for digits in _POSITION.findall(text)[:_MOST_SHOWN]]
    return [position for position in positions if position < file.count]


def _load_accounts_at_positions(
    run: AccountRun, file: StoredUpload, positions: list[int]
) -> list[dict[str, Any]]:
    numbers = {position // ACCOUNTS_PER_PART for position in positions}
    parts = {number: run.read_file("bills", number) for number in numbers}
    accounts = []
    for position in positions:
        kept = file.read_account_at_position(parts[position // ACCOUNTS_PER_PART], position)
        accounts.append({"position": position, "account": kept.identifier, "cells": kept.kept})
    return accounts


def _render_account_search_page(
    request: HttpRequest, run: AccountRun, **context: Any
) -> HttpResponse:
    has_too_many_matches = "typed" in context and bool(context["found"])
    context["has_more"] = "more" in request.GET or has_too_many_matches
    context["other_runs"] = list_searchable_uploads(run.utility).exclude(pk=run.pk)
    return render_run_page(request, run, "look_up", _TITLE, file=StoredUpload(run.about), **context)


@pass_run_to_lookup_view
def show_looked_up_account(request: HttpRequest, run: AccountRun, position: int) -> HttpResponse:
    if not run.about or position >= run.about["accounts"]:
        return show_upload_gone_404(request, run.utility)
    file = StoredUpload(run.about)
    kept = file.read_account_at_position(
        run.read_file("bills", position // ACCOUNTS_PER_PART), position
    )

    context: dict[str, Any] = {"file": file, "identifier": kept.identifier}
    context["found"] = _load_accounts_at_positions(
        run, file, _parse_account_positions_from_query(request.GET.get("found", ""), file)
    )
    subject = "One account"
    if context["found"]:
        subject = "One account, and a list of others that match"
    run.record_access(request.user.get_username(), "looked_up", subject)

    context["has_more"] = "more" in request.GET
    context["unit"] = measure_name(run.about["unit"])
    utility = get_published_rates_if_upload_fits(run)
    day = None
    if utility:
        day = _choose_bill_date_for_lookup(request, run, kept, utility)
    if utility and day:
        caller = AccountLookup(kept, file, utility, day, run.site)
        context["caller"] = caller
        day_of_averages = run.day_of_averages
        if day_of_averages and utility.schedule_on(day_of_averages):
            context["new_average"] = caller.list_new_average_figures(day_of_averages)
    return render_run_page(request, run, "account", _TITLE, **context)


def _choose_bill_date_for_lookup(
    request: HttpRequest, run: AccountRun, kept: KeptAccount, utility: Utility
) -> date | None:
    """Return the day that the address asks for, or else the one that a caller most likely means."""
    file = StoredUpload(run.about)
    known = filter(None, (*file.billing_days, file.day, run.day_of_averages))
    days = [day for day in known if day.isoformat() == request.GET.get("date")]
    # A date after the file's last bill was typed to see a future bill, so it is not replaced by the
    # date of the latest bill.
    if not file.shape.is_export or file.day <= file.last_day or run.takes_last_month:
        days.append(find_latest_bill_day(kept, file, utility))
    days.append(file.day)
    return next((day for day in days if utility.schedule_on(day)), None)
