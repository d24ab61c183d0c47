"""The admin pages where superusers manage staff accounts, roles and utilities."""

from typing import Any, ClassVar

from axes.utils import reset
from django import forms
from django.contrib import admin, messages
from django.contrib.auth.admin import UserAdmin
from django.contrib.auth.forms import UsernameField
from django.contrib.auth.models import Group, User
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.html import format_html

from rates.models import Utility
from staff import logins
from staff.views.passwords import show_set_password_link

_LAST_SUPERUSER = (
    "{name} is the only superuser who can sign in, so nobody would be left to manage staff. "
    "First make someone else a superuser, and have them set their password."
)


class StaffForm(forms.ModelForm):  # type: ignore[type-arg]
    groups = forms.ModelMultipleChoiceField(
        Group.objects.order_by("name"),
        label="Role",
        required=False,
        widget=forms.CheckboxSelectMultiple({"class": "choices-in-a-row"}),
        help_text="Editors draft rates. Publishers also publish, correct and withdraw them. "
        "Both work with billing data. Look-up only is for people who just answer callers.",
    )
    utilities = forms.ModelMultipleChoiceField(
        Utility.objects.all(),
        required=False,
        widget=forms.CheckboxSelectMultiple({"class": "choices-in-a-row"}),
        help_text="This person sees only these.",
    )

    class Meta:
        model = User
        fields = ("username", "first_name", "last_name", "email", "is_active", "is_superuser")
        field_classes: ClassVar = {"username": UsernameField}
        help_texts: ClassVar = {
            "email": "Optional. Sewerbill sends no email.",
            "is_active": "Clear this when the person leaves. It ends their password and any link "
            "to set one. Their changes stay in the history.",
            "is_superuser": "Does everything for every utility, and manages staff.",
        }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance.pk:
            self.initial = {**self.initial, "utilities": list(self.instance.utilities.all())}

    def clean_username(self) -> str:
        username: str = self.cleaned_data["username"]
        namesakes = User.objects.filter(username__iexact=username).exclude(pk=self.instance.pk)
        if "username" in self.changed_data and namesakes.exists():
            raise forms.ValidationError("Someone already has that username. Choose another.")
        return username

    def clean(self) -> None:
        super().clean()
        if self.instance.pk and logins.is_last_superuser(self.instance):
            for field in ("is_active", "is_superuser"):
                if not self.cleaned_data.get(field):
                    self.add_error(field, _LAST_SUPERUSER.format(name=self.instance.username))


class StaffAdmin(UserAdmin):  # type: ignore[type-arg]
    form = add_form = StaffForm
    add_form_template = "staff/invite.html"
    change_list_template = "staff/staff_list.html"
    add_fieldsets = (
        (None, {"fields": ("username", "first_name", "last_name", "email")}),
        ("What this person may do", {"fields": ("groups", "utilities", "is_superuser")}),
    )
    fieldsets = (
        (None, {"fields": ("username", "password_state", "first_name", "last_name", "email")}),
        (
            "What this person may do",
            {"fields": ("is_active", "groups", "utilities", "is_superuser")},
        ),
    )
    readonly_fields = ("password_state",)
    filter_horizontal = ()
    list_display = ("username", "roles", "is_active", "has_a_password", "locked_out", "last_login")
    list_filter = ("groups", "is_active")
    actions = ("unlock", "remove_second_factor")

    def has_module_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return bool(request.user.is_superuser)

    has_view_permission = has_add_permission = has_module_permission
    has_change_permission = has_delete_permission = has_module_permission

    def roles(self, user: User) -> str:
        """Return the text of the list's Roles column."""
        if user.is_superuser:
            return "Superuser"
        return ", ".join(group.name for group in user.groups.all())

    def locked_out(self, user: User) -> str:
        """Return the text of the list's "Locked out" column, which names the IP addresses."""
        phrases = []
        for name, address, _until in logins.list_lockouts():
            if name == user.username:
                phrases.append(f"From {address}")
        if not phrases:
            return "No"
        return ", ".join(phrases)

    @admin.display(boolean=True)
    def has_a_password(self, user: User) -> bool:
        return user.has_usable_password()

    @admin.display(description="Password")
    def password_state(self, user: User) -> str:
        """Return whether the password is set, with a link to set or reset it."""
        address = reverse("admin:auth_user_password_change", args=[user.pk])
        if user.has_usable_password():
            return format_html('It is set. <a href="{}">Reset password</a>', address)
        return format_html('It is not set yet. <a href="{}">Get the link to set it</a>', address)

    def user_change_password(self, request: HttpRequest, id: str, form_url: str = "") -> Any:
        """Show a link for the person to set a password, so that a superuser never types it."""
        if not request.user.is_superuser:
            raise PermissionDenied
        person = self.get_object(request, id)
        if person is None:
            raise Http404
        return show_set_password_link(request, person)

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        # Every account is a staff account, because residents do not sign in.
        obj.is_staff = True
        if not change or not obj.is_active:
            # Removing the password also ends every link and session, so that reactivating the
            # account revives none of them.
            obj.set_unusable_password()
        obj.save()
        obj.utilities.set(form.cleaned_data["utilities"])

    def response_add(self, request: HttpRequest, obj: User, post_url_continue: Any = None) -> Any:
        return redirect("admin:auth_user_password_change", obj.pk)

    def response_change(self, request: HttpRequest, obj: User) -> HttpResponse:
        if obj == request.user and not (obj.is_superuser and obj.is_active):
            # The list of staff, where Django would go next, is closed to this person now.
            messages.success(request, "Your account is saved. You no longer manage staff.")
            return redirect("admin:index")
        return super().response_change(request, obj)

    def get_actions(self, request: HttpRequest) -> dict[str, Any]:
        actions = super().get_actions(request)
        # Accounts are deleted one at a time, so that `delete_view` can protect the last superuser.
        actions.pop("delete_selected", None)
        return actions

    @transaction.atomic
    def delete_view(self, request: HttpRequest, object_id: str, extra_context: Any = None) -> Any:
        person = self.get_object(request, object_id)
        if request.user.is_superuser and person and logins.is_last_superuser(person):
            refusal = _LAST_SUPERUSER.format(name=person.username)
            messages.error(request, f"Nothing was deleted. {refusal}")
            return redirect("admin:auth_user_change", person.pk)
        return super().delete_view(request, object_id, extra_context)

    @admin.action(description="Unlock after failed sign-ins")
    def unlock(self, request: HttpRequest, users: QuerySet[User]) -> None:
        for user in users:
            reset(username=user.get_username())
        self.message_user(request, "Unlocked.")

    @admin.action(description="Remove two-step sign-in (for a lost phone)")
    def remove_second_factor(self, request: HttpRequest, users: QuerySet[User]) -> None:
        logins.remove_second_factor(users)
        self.message_user(request, "Removed. They can sign in with the password and enroll again.")
