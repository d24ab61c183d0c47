from typing import Any, ClassVar

from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from rates.audit import give_reason
from rates.models import Schedule, Utility
from staff.admin.base import GUARDS, RatesAdmin, folded
from staff.admin.inlines import (
    ChargeInline,
    ClassInline,
    ExampleInline,
    FoldedClassInline,
    RemarkInline,
)
from staff.forms.parts import Setting
from staff.forms.schedule import CorrectionForm, ScheduleForm
from staff.roles import may, own_schedules, own_utilities, require
from staff.views import review, schedule
from staff.views.pages import admin_page


class ScheduleAdmin(RatesAdmin):
    list_display = ("__str__", "status", "citation")
    list_filter = ("status",)
    search_fields = ("utility__name", "citation")
    ordering = ("utility__name", "-effective")
    pages: ClassVar = [
        ("<int:pk>/copy/", "copy", schedule.copy),
        ("<int:pk>/review/", "review", review.review),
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
            return obj.status == "published" and may(request, "publish_schedule")
        return super().has_change_permission(request, obj)

    def has_delete_permission(self, request: HttpRequest, obj: Schedule | None = None) -> bool:
        """Rates that have been public are withdrawn, and stay on the record."""
        return (obj is None or obj.status == "draft") and super().has_delete_permission(
            request, obj
        )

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
        reason = ("reason",) if obj and obj.status == "published" else ()
        return (
            (None, {"fields": (*GUARDS, *reason, "effective", "citation")}),
            folded(
                "Source, notes, fee table and Spanish",
                *("source_url", "citation_es", "notes", "notes_es"),
                ("fee_table_start", "fee_table_end", "fee_table_step"),
                "fee_table_shows",
            ),
        )

    def get_inlines(self, request: HttpRequest, obj: Schedule | None) -> Any:
        classes = FoldedClassInline if obj and obj.pk else ClassInline
        return classes, ChargeInline, ExampleInline, RemarkInline

    def get_form(
        self, request: HttpRequest, obj: Any = None, change: bool = False, **kwargs: Any
    ) -> Any:
        base = CorrectionForm if obj and obj.status == "published" else ScheduleForm
        form = type(base.__name__, (base,), {"setting": self._setting(request, obj)})
        return super().get_form(request, obj, change, form=form, **kwargs)

    def get_formset_kwargs(
        self, request: HttpRequest, obj: Any, inline: Any, prefix: str
    ) -> dict[str, Any]:
        return super().get_formset_kwargs(request, obj, inline, prefix) | {
            "setting": self._setting(request, obj)
        }

    def render_change_form(
        self, request: HttpRequest, context: dict[str, Any], *args: Any, **kwargs: Any
    ) -> HttpResponse:
        row = context["original"]
        context["title"] = "New schedule"
        if row:
            context["title"] = (
                "Edit the draft" if row.status == "draft" else "Correct published rates"
            )
        else:
            context["subtitle"] = self._setting(request, None).utility.name
        return super().render_change_form(request, context, *args, **kwargs)

    def save_model(self, request: HttpRequest, obj: Schedule, form: Any, change: bool) -> None:
        if reason := form.cleaned_data.get("reason"):
            give_reason(reason)
        obj.save()

    def response_add(
        self, request: HttpRequest, obj: Schedule, post_url_continue: Any = None
    ) -> HttpResponse:
        return self.response_change(request, obj)

    def response_change(self, request: HttpRequest, obj: Schedule) -> HttpResponse:
        is_draft = obj.status == "draft"
        self.message_user(
            request, "The draft is saved." if is_draft else "Corrected. Residents see it now."
        )
        return redirect(
            f"admin:rates_schedule_{'change' if '_continue' in request.POST else 'review'}", obj.pk
        )

    def _chosen_utility(self, request: HttpRequest) -> Utility | None:
        chosen = request.GET.get("utility", "")
        return own_utilities(request).filter(pk=chosen).first() if chosen.isdecimal() else None

    def _setting(self, request: HttpRequest, row: Schedule | None) -> Setting:
        """One for the request, through which the schedule's form finds its inlines."""
        if "setting" not in vars(request):
            utility = row.utility if row and row.pk else self._chosen_utility(request)
            if utility is None:
                raise PermissionDenied
            vars(request)["setting"] = Setting.of(utility, row if row and row.pk else None)
        setting: Setting = vars(request)["setting"]
        return setting
