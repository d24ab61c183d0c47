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
from staff.billing.caller import Caller, find_latest_bill_day
from staff.billing.kept_file import ACCOUNTS_PER_PART, KeptAccount, KeptFile
from staff.billing.search import may_be_part_of_a_house_number, search_index
from staff.models import AccountRun
from staff.roles import list_utilities_to_look_up
from staff.views.pages import render_page
from staff.views.runs import (
    get_rates_that_fit_run,
    list_kept_runs,
    render_billing_page,
    render_run_page,
    show_not_kept,
    takes_run_to_look_up,
)

_MOST_SHOWN = 20
_LONGEST_SEARCH = 200
_POSITION = re.compile(r"[0-9]{1,9}")
_TITLE = "Look up an account"


def choose_utility(request: HttpRequest) -> HttpResponse:
    """Show the first page for look-up-only staff, which lists their utilities."""
    utilities = list(list_utilities_to_look_up(request))
    if len(utilities) == 1:
        return redirect("admin:rates_utility_look_up", utilities[0].pk)
    return render_page(request, "billing/choose_utility", _TITLE, utilities=utilities)


def open_latest_upload(request: HttpRequest, pk: int) -> HttpResponse:
    utility = get_object_or_404(list_utilities_to_look_up(request), pk=pk)
    AccountRun.delete_expired_and_fail_stalled()
    run = list_kept_runs(utility).first()
    if run is None:
        return render_billing_page(request, "nothing_kept", _TITLE, utility)
    return redirect("admin:rates_utility_account", pk, run.pk)


@takes_run_to_look_up
def find_accounts(request: HttpRequest, run: AccountRun) -> HttpResponse:
    if not run.about:
        return redirect("admin:rates_utility_look_up", run.utility_id)
    typed = request.POST.get("account", "").strip()[:_LONGEST_SEARCH]
    if typed:
        return _search_and_respond(request, run, typed)

    file = KeptFile(run.about)
    found = _list_accounts(run, file, _read_positions(request.GET.get("found", ""), file))
    if found:
        run.record_access(request.user.get_username(), "looked_up", "A list of matching accounts")
    return _render_search(request, run, found=found)


def _search_and_respond(request: HttpRequest, run: AccountRun, typed: str) -> HttpResponse:
    file = KeptFile(run.about)
    matches = search_index(run.read_file("index"), typed)
    positions = matches.whole_number + matches.partial
    if len(matches.whole_number) == 1 or _is_only_match(run, file, typed, positions):
        address = reverse(
            "admin:rates_utility_one_account", args=[run.utility_id, run.pk, positions[0]]
        )
        return redirect(_add_positions_to_address(address, positions[1:]))
    if 0 < len(positions) <= _MOST_SHOWN:
        return redirect(_add_positions_to_address(request.path, positions))

    # The clerk has to change the search, so the page keeps what was typed.
    run.record_access(
        request.user.get_username(), "looked_up", "A search with no match, or too many"
    )
    found = _list_accounts(run, file, positions[:_MOST_SHOWN])
    address = _add_positions_to_address(request.path, positions)
    return _render_search(request, run, typed=typed, found=found, address=address)


def _is_only_match(run: AccountRun, file: KeptFile, typed: str, positions: list[int]) -> bool:
    if len(positions) != 1:
        return False
    (account,) = _list_accounts(run, file, positions)
    return not may_be_part_of_a_house_number(typed, [account["account"], *account["cells"]])


def _add_positions_to_address(address: str, positions: list[int]) -> str:
    if not positions:
        return address
    query = {"found": "-".join(map(str, positions[:_MOST_SHOWN]))}
    if len(positions) > _MOST_SHOWN:
        query["more"] = "1"
    return f"{address}?{urlencode(query)}"


def _read_positions(text: str, file: KeptFile) -> list[int]:
    positions = [int(digits) for digits in _POSITION.findall(text)[:_MOST_SHOWN]]
    return [position for position in positions if position < file.count]


def _list_accounts(run: AccountRun, file: KeptFile, positions: list[int]) -> list[dict[str, Any]]:
    numbers = {position // ACCOUNTS_PER_PART for position in positions}
    parts = {number: run.read_file("bills", number) for number in numbers}
    accounts = []
    for position in positions:
        kept = file.read_one(parts[position // ACCOUNTS_PER_PART], position)
        accounts.append({"position": position, "account": kept.identifier, "cells": kept.kept})
    return accounts


def _render_search(request: HttpRequest, run: AccountRun, **context: Any) -> HttpResponse:
    has_too_many_matches = "typed" in context and bool(context["found"])
    context["has_more"] = "more" in request.GET or has_too_many_matches
    context["other_runs"] = list_kept_runs(run.utility).exclude(pk=run.pk)
    return render_run_page(request, run, "look_up", _TITLE, file=KeptFile(run.about), **context)


@takes_run_to_look_up
def show_account(request: HttpRequest, run: AccountRun, position: int) -> HttpResponse:
    if not run.about or position >= run.about["accounts"]:
        return show_not_kept(request, run.utility)
    file = KeptFile(run.about)
    kept = file.read_one(run.read_file("bills", position // ACCOUNTS_PER_PART), position)

    context: dict[str, Any] = {"file": file, "identifier": kept.identifier}
    context["found"] = _list_accounts(
        run, file, _read_positions(request.GET.get("found", ""), file)
    )
    subject = "One account"
    if context["found"]:
        subject = "One account, and a list of others that match"
    run.record_access(request.user.get_username(), "looked_up", subject)

    context["has_more"] = "more" in request.GET
    context["unit"] = measure_name(run.about["unit"])
    utility = get_rates_that_fit_run(run)
    day = None
    if utility:
        day = _choose_bill_date(request, run, kept, utility)
    if utility and day:
        caller = Caller(kept, file, utility, day, run.site)
        context["caller"] = caller
        day_of_averages = run.day_of_averages
        if day_of_averages and utility.schedule_on(day_of_averages):
            context["new_average"] = caller.describe_new_average(day_of_averages)
    return render_run_page(request, run, "account", _TITLE, **context)


def _choose_bill_date(
    request: HttpRequest, run: AccountRun, kept: KeptAccount, utility: Utility
) -> date | None:
    """Return the day that the address asks for, or else the one that a caller most likely means."""
    file = KeptFile(run.about)
    known = filter(None, (*file.billing_days, file.day, run.day_of_averages))
    days = [day for day in known if day.isoformat() == request.GET.get("date")]
    # A date after the file's last bill was typed to see a future bill, so it is not replaced by the
    # date of the latest bill.
    if not file.shape.is_export or file.day <= file.last_day or run.takes_last_month:
        days.append(find_latest_bill_day(kept, file, utility))
    days.append(file.day)
    return next((day for day in days if utility.schedule_on(day)), None)
