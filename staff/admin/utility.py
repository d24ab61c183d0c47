from collections import Counter
from typing import Any, ClassVar

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from rates.models import Utility
from rates.pictures import PICTURES, digest_of, store
from staff.admin.base import RatesAdmin, folded
from staff.forms.utility import UtilityForm
from staff.roles import own_utilities
from staff.views import accounts, first_day, utility, website


class UtilityAdmin(RatesAdmin):
    form = UtilityForm
    list_display = ("name", "state", "slug", "listed", "confirmed")
    search_fields = ("name", "slug")
    pages: ClassVar = [
        ("import/", "import", utility.import_file),
        ("samples/", "samples", first_day.samples),
        ("<int:pk>/first-rates/", "first_rates", first_day.first_rates),
        ("<int:pk>/export/", "export", utility.export),
        ("<int:pk>/copy/", "copy", utility.copy),
        ("<int:pk>/confirm/", "confirm", utility.confirm),
        ("<int:pk>/history/", "audit", utility.history),
        ("<int:pk>/website/", "website", website.website),
        ("<int:pk>/accounts/", "accounts", accounts.accounts),
        ("<int:pk>/accounts/<int:results>/", "run", accounts.run),
        ("<int:pk>/accounts/<int:results>/account/", "account", accounts.account),
        ("<int:pk>/accounts/<int:results>/council/", "council", accounts.council),
        ("<int:pk>/accounts/<int:results>/<slug:name>.csv", "list", accounts.download),
        ("<int:pk>/accounts/<int:results>.csv", "download", accounts.download),
    ]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Utility]:
        return own_utilities(request)

    def utilities_holding(self, pk: int) -> QuerySet[Utility]:
        return Utility.objects.filter(pk=pk)

    def has_delete_permission(self, request: HttpRequest, obj: Utility | None = None) -> bool:
        return bool(request.user.is_superuser)

    def get_readonly_fields(
        self, request: HttpRequest, obj: Utility | None = None
    ) -> tuple[str, ...]:
        return ("slug",) if obj else ()

    def get_fieldsets(self, request: HttpRequest, obj: Utility | None = None) -> Any:
        may_edit = obj is None or self.has_change_permission(request, obj)
        guards = ("seen_revision", "held_logo", "held_bill_picture") if may_edit else ()
        logo, picture = (_picture_fields(obj, key) if may_edit else () for key in PICTURES)
        typical = ("typical_use",) if obj else ()  # its field needs the utility's unit
        return (
            (None, {"fields": (*guards, "name", "slug", ("state", "time_zone"), "listed")}),
            ("Bills", {"fields": (("unit", "billing"),)}),
            ("Whom residents should ask", {"fields": (("phone", "email"), ("address", "website"))}),
            folded("Where your bill shows water use", "bill_help", *picture),
            folded(
                "Leaks and appeals",
                "leak_adjustment",
                "appeal_advice",
                ("appeal_url", "appeal_deadline"),
            ),
            folded(
                "The winter period", ("winter_opens", "winter_closes", "charge_starts"), *typical
            ),
            folded(
                "Dates and conversions", "confirmed", ("bill_date", "bill_month"), "gallons_per_ccf"
            ),
            folded("Spanish", "name_es", "bill_help_es", "appeal_advice_es", "appeal_deadline_es"),
            folded("Logo, color and embedding", *logo, "accent", "embed_origins"),
        )

    def render_change_form(
        self, request: HttpRequest, context: dict[str, Any], *args: Any, **kwargs: Any
    ) -> HttpResponse:
        if row := context["original"]:
            context["embed_url"] = request.build_absolute_uri(f"{row.public_path}?embed=1")
        context["show_save_and_add_another"] = False
        return super().render_change_form(request, context, *args, **kwargs)

    def save_related(self, request: HttpRequest, form: Any, formsets: Any, change: bool) -> None:
        utility.join_staff(request, form.instance)
        for key, slot in PICTURES.items():
            if image := form.cleaned_data[key]:
                store(key, form.instance, image)
            elif form.cleaned_data[f"remove_{key}"]:
                slot.model._default_manager.filter(utility=form.instance).delete()

    def what_goes_with(self, row: Utility) -> list[str]:
        counts = Counter(row.schedules.values_list("status", flat=True))
        return [
            f"Its pages at {row.public_path}, and every link to them that residents have kept",
            *(f"Its {status} sets of rates: {count}" for status, count in counts.items()),
            "Its contact details and pictures, and the results of its account runs",
        ]

    def response_add(
        self, request: HttpRequest, obj: Utility, post_url_continue: Any = None
    ) -> HttpResponse:
        self.message_user(request, f"{obj} is saved. Now enter its rates.")
        return redirect("admin:rates_utility_first_rates", obj.pk)

    def response_post_save_change(self, request: HttpRequest, obj: Utility) -> Any:
        return redirect("admin:index")


def _picture_fields(row: Utility | None, key: str) -> tuple[str, ...]:
    is_stored = row is not None and digest_of(key, row)
    return (key, f"remove_{key}") if is_stored else (key,)
