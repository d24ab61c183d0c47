"""The admin pages that add a utility, change its details and delete it."""

from collections import Counter
from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from rates.audit import recording
from rates.models import Utility
from rates.pictures import PICTURES, digest_of, store
from rates.storage import lock
from staff.forms.utility import UtilityForm
from staff.roles import list_own_utilities
from staff.views.utility import add_user_to_utility_staff


def _make_collapsed_fieldset(title: str, *fields: Any) -> tuple[str, Any]:
    return title, {"fields": fields, "classes": ("collapse",)}


class UtilityAdmin(admin.ModelAdmin):  # type: ignore[type-arg]
    form = UtilityForm
    actions = None
    delete_confirmation_template = "staff/delete.html"

    def get_queryset(self, request: HttpRequest) -> QuerySet[Utility]:
        return list_own_utilities(request)

    def has_delete_permission(self, request: HttpRequest, obj: Utility | None = None) -> bool:
        return bool(request.user.is_superuser)

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        query = request.GET.urlencode() or "page=1"
        return redirect(f"{reverse('admin:index')}?{query}")

    def changeform_view(
        self, request: HttpRequest, object_id: str | None = None, *args: Any, **kwargs: Any
    ) -> HttpResponse:
        if request.method != "POST":
            return super().changeform_view(request, object_id, *args, **kwargs)
        reason = "Added"
        if object_id:
            reason = "Changed the details"
        with recording(reason, request.user):
            self._lock_utility(request, object_id)
            return super().changeform_view(request, object_id, *args, **kwargs)

    def delete_view(
        self, request: HttpRequest, object_id: str, extra_context: Any = None
    ) -> HttpResponse:
        with recording("Deleted", request.user):
            self._lock_utility(request, object_id)
            return super().delete_view(request, object_id, extra_context)

    def _lock_utility(self, request: HttpRequest, object_id: str | None) -> None:
        if not object_id:
            return
        row = self.get_object(request, object_id)
        if row:
            lock(Utility.objects.filter(pk=row.pk))

    def get_readonly_fields(
        self, request: HttpRequest, obj: Utility | None = None
    ) -> tuple[str, ...]:
        if obj:
            return ("slug",)
        return ()

    def get_fieldsets(self, request: HttpRequest, obj: Utility | None = None) -> Any:
        hidden: tuple[str, ...] = ()
        logo: tuple[str, ...] = ()
        picture: tuple[str, ...] = ()
        if obj is None or self.has_change_permission(request, obj):
            hidden = ("seen_revision", "held_logo", "held_bill_picture")
            logo = _list_picture_form_field_names(obj, "logo")
            picture = _list_picture_form_field_names(obj, "bill_picture")
        typical: tuple[str, ...] = ()
        if obj:
            # Typical use is typed in the utility's unit, which a new utility does not have yet.
            typical = ("typical_use",)

        fold = _make_collapsed_fieldset
        return (
            (None, {"fields": (*hidden, "name", "slug", ("state", "time_zone"), "listed")}),
            ("Bills", {"fields": (("unit", "billing"),)}),
            (
                "Who residents should contact",
                {"fields": (("phone", "email"), ("address", "website"))},
            ),
            fold("What residents are told about winter", "intro", "winter_tips"),
            fold(
                "Where your bill shows water use",
                "bill_help",
                ("name_on_bill", "usage_url"),
                *picture,
            ),
            fold(
                "Leaks and appeals",
                "leak_adjustment",
                "appeal_advice",
                ("appeal_url", "appeal_deadline"),
            ),
            fold("The winter period", ("winter_opens", "winter_closes", "charge_starts"), *typical),
            fold(
                "Dates and conversions", "confirmed", ("bill_date", "bill_month"), "gallons_per_ccf"
            ),
            fold(
                "Spanish",
                "name_es",
                "intro_es",
                "winter_tips_es",
                "name_on_bill_es",
                "bill_help_es",
                "appeal_advice_es",
                "appeal_deadline_es",
            ),
            fold("Logo, color and embedding", *logo, "accent", "embed_origins"),
        )

    def render_change_form(
        self, request: HttpRequest, context: dict[str, Any], *args: Any, **kwargs: Any
    ) -> HttpResponse:
        context |= {"title": "Add a utility", "subtitle": None}
        if context["original"]:
            # The form's own instance holds what was typed, which may not have been saved.
            row = Utility.objects.get(pk=context["original"].pk)
            context |= {"title": "Details", "utility": row, "tab": "details"}
        if not getattr(context["adminform"].form, "has_field_errors", True):
            context["errors"] = []
        return super().render_change_form(request, context, *args, **kwargs)

    def save_related(self, request: HttpRequest, form: Any, formsets: Any, change: bool) -> None:
        add_user_to_utility_staff(request, form.instance)
        for key, slot in PICTURES.items():
            if form.cleaned_data[key]:
                store(key, form.instance, form.cleaned_data[key])
            elif form.cleaned_data[f"remove_{key}"]:
                slot.model._default_manager.filter(utility=form.instance).delete()

    def get_deleted_objects(self, objs: Any, request: HttpRequest) -> Any:
        """List what is deleted with a utility. Deleting those needs no further permission."""
        row = objs[0]
        counts = Counter(row.schedules.values_list("status", flat=True))
        goes_with_it = [
            f"Its pages at {row.public_path}, and every link to them that residents have kept",
            *(f"Its {status} rate schedules: {count}" for status, count in counts.items()),
            "Its contact details and pictures",
            "Its billing data, and the record of who has used it",
        ]
        return goes_with_it, {}, set(), []

    def response_add(
        self, request: HttpRequest, obj: Utility, post_url_continue: Any = None
    ) -> HttpResponse:
        self.message_user(request, f"{obj} is saved. Now enter its rates.")
        return redirect("admin:rates_utility_first_rates", obj.pk)

    def response_change(self, request: HttpRequest, obj: Utility) -> HttpResponse:
        self.message_user(request, "The details are saved.")
        return redirect("admin:rates_utility_overview", obj.pk)


def _list_picture_form_field_names(row: Utility | None, key: str) -> tuple[str, ...]:
    if row is not None and digest_of(key, row):
        return key, f"remove_{key}"
    return (key,)
