from collections import Counter
from typing import Any, ClassVar

from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from calculator.wording.prices import price_figure
from rates.audit import give_reason
from rates.models import Schedule, Utility
from rates.ratefile.schema import PUBLIC
from rates.storage import load_schedule
from staff.admin.base import RatesAdmin, folded
from staff.admin.inlines import (
    ChargeInline,
    ChoiceInline,
    ClassInline,
    ExampleInline,
    FoldedClassInline,
    OtherChargeInline,
    RemarkInline,
    WaterTierInline,
)
from staff.forms.parts import PageContext
from staff.forms.schedule import ScheduleForm
from staff.grids import grids
from staff.publishing import draft_in_place_of
from staff.roles import may, may_edit, own_schedules, own_utilities, require
from staff.views import editing, plan, review, schedule
from staff.views.pages import admin_page


class ScheduleAdmin(RatesAdmin):
    list_display = ("__str__", "status", "citation")
    list_filter = ("status",)
    search_fields = ("utility__name", "citation")
    ordering = ("utility__name", "-effective")
    pages: ClassVar = [
        ("<int:pk>/copy/", "copy", schedule.copy),
        ("<int:pk>/plan/", "plan", plan.grid),
        ("<int:pk>/amend/", "amend", plan.amend),
        ("<int:pk>/review/", "review", review.review),
        ("<int:pk>/grid/<int:place>/", "grid", editing.grid),
        ("words/<int:pk>/", "words", editing.class_in_words),
        ("<int:pk>/withdraw/", "withdraw", schedule.withdraw),
        ("<int:pk>/history/", "audit", schedule.history),
        ("<int:pk>/preview/", "preview", schedule.preview),
        ("<int:pk>/preview/<path:route>", "preview_page", schedule.preview),
    ]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Schedule]:
        return own_schedules(request)

    def utilities_holding(self, pk: int) -> QuerySet[Utility]:
        return Utility.objects.filter(pk__in=Schedule.objects.filter(pk=pk).values("utility"))

    def has_change_permission(self, request: HttpRequest, obj: Schedule | None = None) -> bool:
        if obj and obj.status != "draft":
            return obj.status in PUBLIC and may(request, "publish_schedule")
        return may_edit(request, obj) if obj else super().has_change_permission(request)

    def has_delete_permission(self, request: HttpRequest, obj: Schedule | None = None) -> bool:
        """Rates that have been public are withdrawn, and stay on the record."""
        return (obj is None or may_edit(request, obj)) and super().has_delete_permission(request)

    def add_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        """The utility comes first, since its unit stands beside every volume."""
        require(request, "add_schedule")
        if self._chosen_utility(request) is None:
            utilities = own_utilities(request)
            return admin_page(
                request, "choose_utility", "Whose rates are these?", utilities=utilities
            )
        return super().add_view(request, *args, **kwargs)

    def change_view(
        self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any
    ) -> HttpResponse:
        row = self.get_object(request, object_id)
        if row and request.method != "POST" and not self.has_change_permission(request, row):
            return redirect("admin:rates_schedule_review", row.pk)
        return super().change_view(request, object_id, *args, **kwargs)

    def get_fieldsets(self, request: HttpRequest, obj: Schedule | None = None) -> Any:
        return (
            (None, {"fields": ("seen_revision", ("effective", "citation"))}),
            folded(
                "Source, notes, fee table and Spanish",
                *("source_url", "citation_es", "notes", "notes_es"),
                *(("hearing", "hearing_es") if obj and obj.hearing else ()),
                ("fee_table_start", "fee_table_end", "fee_table_step"),
                "fee_table_shows",
            ),
        )

    def get_inlines(self, request: HttpRequest, obj: Schedule | None) -> Any:
        classes = FoldedClassInline if obj and obj.pk else ClassInline
        others = OtherChargeInline, WaterTierInline
        return classes, ChoiceInline, ChargeInline, *others, ExampleInline, RemarkInline

    def get_form(
        self, request: HttpRequest, obj: Any = None, change: bool = False, **kwargs: Any
    ) -> Any:
        form = type(
            "ScheduleForm", (ScheduleForm,), {"page_context": self._page_context(request, obj)}
        )
        return super().get_form(request, obj, change, form=form, **kwargs)

    def get_formset_kwargs(
        self, request: HttpRequest, obj: Any, inline: Any, prefix: str
    ) -> dict[str, Any]:
        return super().get_formset_kwargs(request, obj, inline, prefix) | {
            "page_context": self._page_context(request, obj)
        }

    def render_change_form(
        self, request: HttpRequest, context: dict[str, Any], *args: Any, **kwargs: Any
    ) -> HttpResponse:
        row = context["original"]
        context["title"] = "New rates"
        context["utility"] = self._page_context(request, row).utility
        context["lines"] = _lines_for_grids(row) if row else []
        if row:
            titles = {"draft": "Edit the draft", "proposed": "Amend proposed rates"}
            context["title"] = titles.get(row.status, "Correct published rates")
        else:
            context["subtitle"] = self._page_context(request, None).utility.name
        return super().render_change_form(request, context, *args, **kwargs)

    def save_model(self, request: HttpRequest, obj: Schedule, form: Any, change: bool) -> None:
        if obj.status == "draft":
            obj.save()
            return
        give_reason(
            "Drafted as a correction" if obj.status == "published" else "Drafted as an amendment"
        )
        vars(request)["correction"] = draft_in_place_of(obj, form.schedule)

    def save_related(self, request: HttpRequest, form: Any, formsets: Any, change: bool) -> None:
        if form.instance.status == "draft":
            super().save_related(request, form, formsets, change)

    def construct_change_message(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        return []  # the audit trail has every field

    def what_goes_with(self, row: Schedule) -> list[str]:
        counts: dict[str, Any] = {
            "kinds of account": row.classes,
            "charges": row.charges,
            "examples": row.examples,
        }
        return [
            *(f"Its {name}: {rows.count()}" for name, rows in counts.items()),
            "Its notes and questions. Published rates are not touched, and its history is kept",
        ]

    def response_add(
        self, request: HttpRequest, obj: Schedule, post_url_continue: Any = None
    ) -> HttpResponse:
        return self.response_change(request, obj)

    def response_change(self, request: HttpRequest, obj: Schedule) -> HttpResponse:
        draft = vars(request).get("correction", obj)
        self.message_user(request, "The draft is saved. Residents do not see it yet.")
        lines = {name: place for place, name, _prices in _lines_for_grids(draft)}
        if (place := lines.get(request.POST.get("_grid", ""))) is not None:
            return redirect("admin:rates_schedule_grid", draft.pk, place)
        is_editing = "_continue" in request.POST or "_grid" in request.POST
        return redirect(f"admin:rates_schedule_{'change' if is_editing else 'review'}", draft.pk)

    def _chosen_utility(self, request: HttpRequest) -> Utility | None:
        chosen = request.GET.get("utility", "")
        return own_utilities(request).filter(pk=chosen).first() if chosen.isdecimal() else None

    def _page_context(self, request: HttpRequest, row: Schedule | None) -> PageContext:
        """One for the request, through which the schedule's form finds its inlines."""
        if "page_context" not in vars(request):
            utility = row.utility if row and row.pk else self._chosen_utility(request)
            if utility is None:
                raise PermissionDenied
            vars(request)["page_context"] = PageContext.of(utility, row if row and row.pk else None)
        page_context: PageContext = vars(request)["page_context"]
        return page_context


def _lines_for_grids(row: Schedule) -> list[tuple[int, str, str]]:
    """Each line of the bill that is a grid or could be: its place, a name for it, its prices."""
    stored = load_schedule(Schedule.objects.get(pk=row.pk))
    groups = {places[0]: places for places in grids(stored.charges)}
    within = {place for places in groups.values() for place in places[1:]}
    lines: list[tuple[int, str, str]] = []
    seen: Counter[str] = Counter()
    for place, charge in enumerate(stored.charges if stored.choices else ()):
        if place not in within:
            seen[charge.label] += 1
            name = charge.label + (f" ({seen[charge.label]})" if seen[charge.label] > 1 else "")
            prices = (price_figure(stored.charges[each]) for each in groups.get(place, [place]))
            lines.append((place, name, ", ".join(prices)))
    return lines
