"""The views that edit a draft on the rates page, by saving its prices and its panels."""

from urllib.parse import urlencode

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django_htmx.http import reswap, retarget

from rates import models
from staff.drafts.table import PriceTable
from staff.drafts.timeline import RateTimeline
from staff.forms.panels import PANELS
from staff.forms.panels.base import DraftEditPanel, TargetGone
from staff.forms.prices import PriceEdits
from staff.views.drafts import (
    load_draft_timeline,
    load_timeline_if_user_may_edit,
    pass_draft_to_view,
    reload_draft,
)
from staff.views.pages import (
    hash_form_submission,
    list_submitted_form_values,
    lock_utility_and_record_history,
    render_staff_page,
)
from staff.views.rates_page import make_price_table_context, make_rates_page_context

_TARGET_GONE = "That part of the draft has been changed or removed."


@pass_draft_to_view
def edit_draft(request: HttpRequest, draft: models.Draft) -> HttpResponse:
    if request.method == "POST":
        return _save_price_table_edits(request, draft)

    timeline = load_draft_timeline(request, draft)
    if request.headers.get("HX-Target") == "trial":
        return render(
            request, "staff/rates/trial.html", make_price_table_context(request, timeline)
        )
    return _render_draft_editor_page(request, timeline)


def _render_draft_editor_page(
    request: HttpRequest,
    timeline: RateTimeline,
    edits: PriceEdits | None = None,
    panel: DraftEditPanel | None = None,
) -> HttpResponse:
    customer_slug = ""
    if panel:
        customer_slug = panel.customer_slug
    context = make_rates_page_context(request, timeline, edits, customer_slug)
    context["oob"] = bool(request.headers.get("HX-Request"))
    return render_staff_page(request, "rates/draft", str(timeline.draft), panel=panel, **context)


def _save_price_table_edits(request: HttpRequest, draft: models.Draft) -> HttpResponse:
    edits = PriceEdits(request.POST)
    with lock_utility_and_record_history(request, draft.utility, "Edited the prices"):
        reload_draft(draft)
        timeline = load_timeline_if_user_may_edit(request, draft)
        was_current = request.POST.get("version") == timeline.version
        if edits.typed:
            edits.save_changed_cells(timeline, PriceTable(timeline, shows_past=True))
            draft.last_request = hash_form_submission(request)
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

    timeline = load_draft_timeline(request, draft)
    if is_htmx and was_current:
        # The inputs are left alone, since the clerk may already be typing in the next one.
        return render(
            request, "staff/rates/saved.html", make_price_table_context(request, timeline, edits)
        )

    response = _render_draft_editor_page(request, timeline, edits)
    if is_htmx:
        # Someone else has edited the draft, so the whole table is drawn again.
        response["HX-Reselect"] = "#prices-card"
        return retarget(reswap(response, "outerHTML"), "#prices-card")
    return response


@pass_draft_to_view
def show_or_submit_draft_edit_panel(
    request: HttpRequest, draft: models.Draft, name: str
) -> HttpResponse:
    if name not in PANELS:
        raise Http404
    try:
        if request.method == "POST":
            return _save_submitted_edit_panel(request, draft, PANELS[name])
        timeline = load_timeline_if_user_may_edit(request, draft)
        return _render_draft_editor_page(
            request, timeline, panel=PANELS[name](None, timeline, request.GET.dict())
        )
    except TargetGone:
        typed = list_submitted_form_values(request)
        if typed:
            context = {"why": _TARGET_GONE, "unsaved": typed, "draft": draft}
            return render_staff_page(request, "not_saved", "Nothing was saved", **context)
        messages.warning(request, _TARGET_GONE)
        return redirect("admin:rates_draft", draft.pk)


def _save_submitted_edit_panel(
    request: HttpRequest, draft: models.Draft, panel_class: type[DraftEditPanel]
) -> HttpResponse:
    digest = hash_form_submission(request)
    with lock_utility_and_record_history(request, draft.utility, "Edited"):
        reload_draft(draft)
        timeline = load_timeline_if_user_may_edit(request, draft)
        if draft.last_request == digest:
            return redirect("admin:rates_draft", draft.pk)

        public_before = [column for column in timeline.active if not column.is_in_draft]
        panel = panel_class(request.POST, timeline, request.GET.dict())
        is_saved = panel.validate_and_apply_edit()
        if is_saved:
            draft.last_request = digest
            timeline.save(request.user)

    if not is_saved:
        # The timeline is loaded again, because the refused edit may have changed some of its
        # columns.
        return _render_draft_editor_page(request, load_draft_timeline(request, draft), panel=panel)

    taken_in = [column.date_text for column in public_before if column.is_in_draft]
    if taken_in and "start" in panel.fields:
        dates = "; ".join(taken_in)
        messages.info(request, f"This draft now also changes the later rates from {dates}.")
    return redirect(_make_url_back_to_draft_section(draft, panel))


def _make_url_back_to_draft_section(draft: models.Draft, panel: DraftEditPanel) -> str:
    address = reverse("admin:rates_draft", args=[draft.pk])
    if panel.customer_slug:
        address += f"?{urlencode({'class': panel.customer_slug})}"
    if panel.section in ("top", "prices"):
        return address
    return f"{address}#{panel.section}"
