"""The views that edit a draft on the rates page, by saving its prices and its panels."""

from urllib.parse import urlencode

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django_htmx.http import reswap, retarget

from rates import models
from staff.drafts.table import PriceTable
from staff.drafts.timeline import Timeline
from staff.forms.panels import PANELS
from staff.forms.panels.base import Panel, TargetGone
from staff.forms.prices import PriceEdits
from staff.views.drafts import load_timeline, load_timeline_to_edit, reload_draft, takes_draft
from staff.views.pages import digest_request, list_typed_fields, lock_and_record, render_page
from staff.views.rates_page import make_prices_context, make_rates_page_context

_TARGET_GONE = "That part of the draft has been changed or removed."


@takes_draft
def edit_draft(request: HttpRequest, draft: models.Draft) -> HttpResponse:
    if request.method == "POST":
        return _save_prices(request, draft)

    timeline = load_timeline(request, draft)
    if request.headers.get("HX-Target") == "trial":
        return render(request, "staff/rates/trial.html", make_prices_context(request, timeline))
    return _render_editor(request, timeline)


def _render_editor(
    request: HttpRequest,
    timeline: Timeline,
    edits: PriceEdits | None = None,
    panel: Panel | None = None,
) -> HttpResponse:
    customer_slug = ""
    if panel:
        customer_slug = panel.customer_slug
    context = make_rates_page_context(request, timeline, edits, customer_slug)
    context["oob"] = bool(request.headers.get("HX-Request"))
    return render_page(request, "rates/draft", str(timeline.draft), panel=panel, **context)


def _save_prices(request: HttpRequest, draft: models.Draft) -> HttpResponse:
    edits = PriceEdits(request.POST)
    with lock_and_record(request, draft.utility, "Edited the prices"):
        reload_draft(draft)
        timeline = load_timeline_to_edit(request, draft)
        was_current = request.POST.get("version") == timeline.version
        if edits.typed:
            edits.apply(timeline, PriceTable(timeline, shows_past=True))
            draft.last_request = digest_request(request)
            timeline.save(request.user)

    is_saved = not edits.errors and not edits.lost_texts
    is_htmx = bool(request.headers.get("HX-Request"))
    if is_saved and not is_htmx:
        if request.POST.get("go") == "review":
            return redirect("admin:rates_draft_review", draft.pk)
        if request.POST.get("go") == "try":
            address = reverse("admin:rates_utility_open_options", args=[draft.utility_id])
            # Only a POST starts the pricing, so the redirect tells the browser to repeat this POST.
            return redirect(f"{address}?option=draft-{draft.pk}", preserve_request=True)
        return redirect(request.get_full_path())

    timeline = load_timeline(request, draft)
    if is_htmx and was_current:
        # The inputs are left alone, since the clerk may already be typing in the next one.
        return render(
            request, "staff/rates/saved.html", make_prices_context(request, timeline, edits)
        )

    response = _render_editor(request, timeline, edits)
    if is_htmx:
        # Someone else has edited the draft, so the whole table is drawn again.
        response["HX-Reselect"] = "#prices-card"
        return retarget(reswap(response, "outerHTML"), "#prices-card")
    return response


@takes_draft
def open_panel(request: HttpRequest, draft: models.Draft, name: str) -> HttpResponse:
    if name not in PANELS:
        raise Http404
    try:
        if request.method == "POST":
            return _submit_panel(request, draft, PANELS[name])
        timeline = load_timeline_to_edit(request, draft)
        return _render_editor(
            request, timeline, panel=PANELS[name](None, timeline, request.GET.dict())
        )
    except TargetGone:
        typed = list_typed_fields(request)
        if typed:
            context = {"why": _TARGET_GONE, "unsaved": typed, "draft": draft}
            return render_page(request, "not_saved", "Nothing was saved", **context)
        messages.warning(request, _TARGET_GONE)
        return redirect("admin:rates_draft", draft.pk)


def _submit_panel(
    request: HttpRequest, draft: models.Draft, panel_class: type[Panel]
) -> HttpResponse:
    digest = digest_request(request)
    with lock_and_record(request, draft.utility, "Edited"):
        reload_draft(draft)
        timeline = load_timeline_to_edit(request, draft)
        if draft.last_request == digest:
            return redirect("admin:rates_draft", draft.pk)

        public_before = [column for column in timeline.active if not column.is_in_draft]
        panel = panel_class(request.POST, timeline, request.GET.dict())
        is_saved = panel.submit()
        if is_saved:
            draft.last_request = digest
            timeline.save(request.user)

    if not is_saved:
        # The timeline is loaded again, because the refused edit may have changed some of its
        # columns.
        return _render_editor(request, load_timeline(request, draft), panel=panel)

    taken_in = [column.date_text for column in public_before if column.is_in_draft]
    if taken_in and "start" in panel.fields:
        dates = "; ".join(taken_in)
        messages.info(request, f"This draft now also changes the later rates from {dates}.")
    return redirect(_make_return_address(draft, panel))


def _make_return_address(draft: models.Draft, panel: Panel) -> str:
    address = reverse("admin:rates_draft", args=[draft.pk])
    if panel.customer_slug:
        address += f"?{urlencode({'class': panel.customer_slug})}"
    if panel.section in ("top", "prices"):
        return address
    return f"{address}#{panel.section}"
