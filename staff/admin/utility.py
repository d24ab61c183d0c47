from collections import Counter
from typing import Any, ClassVar

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from rates.models import Logo, Utility
from staff.admin.base import RatesAdmin, folded
from staff.forms.utility import UtilityForm
from staff.logos import set_logo
from staff.roles import own_utilities
from staff.views import accounts, utility


class UtilityAdmin(RatesAdmin):
    form = UtilityForm
    list_display = ("name", "state", "slug", "listed", "confirmed")
    search_fields = ("name", "slug")
    pages: ClassVar = [
        ("import/", "import", utility.import_file),
        ("<int:pk>/export/", "export", utility.export),
        ("<int:pk>/copy/", "copy", utility.copy),
        ("<int:pk>/confirm/", "confirm", utility.confirm),
        ("<int:pk>/history/", "audit", utility.history),
        ("<int:pk>/accounts/", "accounts", accounts.accounts),
        ("<int:pk>/accounts/<int:results>/", "run", accounts.run),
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
        guards = ("seen_revision", "held_logo") if may_edit else ()
        has_logo = obj is not None and Logo.objects.filter(utility=obj).exists()
        logo = (("logo", "remove_logo") if has_logo else ("logo",)) if may_edit else ()
        typical = ("typical_use",) if obj else ()  # its field needs the utility's unit
        return (
            (None, {"fields": (*guards, "name", "slug", ("state", "time_zone"), "listed")}),
            ("Bills", {"fields": (("unit", "billing"),)}),
            ("Whom residents should ask", {"fields": (("phone", "email"), ("address", "website"))}),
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
            folded("Spanish", "name_es", "appeal_advice_es", "appeal_deadline_es"),
            folded("Logo, color and embedding", *logo, "accent", "embed_origins"),
        )

    def render_change_form(
        self, request: HttpRequest, context: dict[str, Any], *args: Any, **kwargs: Any
    ) -> HttpResponse:
        if row := context["original"]:
            context["embed_url"] = request.build_absolute_uri(f"/{row.slug}/?embed=1")
        context["show_save_and_add_another"] = False
        return super().render_change_form(request, context, *args, **kwargs)

    def save_related(self, request: HttpRequest, form: Any, formsets: Any, change: bool) -> None:
        utility.join_staff(request, form.instance)
        if image := form.cleaned_data["logo"]:
            set_logo(form.instance, image)
        elif form.cleaned_data["remove_logo"]:
            Logo.objects.filter(utility=form.instance).delete()

    def what_goes_with(self, row: Utility) -> list[str]:
        counts = Counter(row.schedules.values_list("status", flat=True))
        return [
            f"Its pages at /{row.slug}/, and every link to them that residents have kept",
            *(f"Its {status} schedules: {count}" for status, count in counts.items()),
            "Its contact details and logo, and the results of its account runs",
        ]

    def response_add(
        self, request: HttpRequest, obj: Utility, post_url_continue: Any = None
    ) -> HttpResponse:
        self.message_user(request, f"{obj} is saved. Now enter its rates.")
        return redirect(f"{reverse('admin:rates_schedule_add')}?utility={obj.pk}")

    def response_post_save_change(self, request: HttpRequest, obj: Utility) -> Any:
        return redirect("admin:index")
