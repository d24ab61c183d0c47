"""Staff accounts, their roles and their utilities. For superusers alone."""

from typing import Any

from axes.utils import reset
from django import forms
from django.contrib import admin
from django.contrib.auth.admin import UserAdmin
from django.contrib.auth.forms import UserChangeForm, UserCreationForm
from django.contrib.auth.models import Group, User
from django.db.models import QuerySet
from django.http import HttpRequest

from rates.models import Utility
from staff import logins


class Duties(forms.Form):
    groups = forms.ModelMultipleChoiceField(
        Group.objects.order_by("name"),
        label="Role",
        required=False,
        widget=forms.CheckboxSelectMultiple({"class": "ticks"}),
        help_text="Editors draft rates. Publishers also publish, correct and withdraw them.",
    )
    utilities = forms.ModelMultipleChoiceField(
        Utility.objects.all(),
        required=False,
        widget=forms.CheckboxSelectMultiple({"class": "ticks"}),
        help_text="This person sees only these.",
    )


class NewStaffForm(Duties, UserCreationForm):  # type: ignore[type-arg]
    pass


class StaffForm(Duties, UserChangeForm):  # type: ignore[type-arg]
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial = {**self.initial, "utilities": list(self.instance.utilities.all())}
        self.fields[
            "is_superuser"
        ].help_text = "Does everything for every utility, and manages staff."


class StaffAdmin(UserAdmin):  # type: ignore[type-arg]
    form = StaffForm
    add_form = NewStaffForm
    add_fieldsets = (
        (None, {"fields": ("username", "password1", "password2", "groups", "utilities")}),
    )
    fieldsets = (
        (None, {"fields": ("username", "password", "first_name", "last_name", "email")}),
        (
            "What this person may do",
            {"fields": ("is_active", "groups", "utilities", "is_superuser")},
        ),
    )
    filter_horizontal = ()
    list_display = ("username", "roles", "is_active", "locked_out", "last_login")
    list_filter = ("groups", "is_active")
    actions = ("unlock", "remove_second_factor")

    def has_module_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return bool(request.user.is_superuser)

    has_view_permission = has_add_permission = has_module_permission
    has_change_permission = has_delete_permission = has_module_permission

    def roles(self, user: User) -> str:
        return (
            "Superuser"
            if user.is_superuser
            else ", ".join(group.name for group in user.groups.all())
        )

    def locked_out(self, user: User) -> str:
        locks = (address for name, address, _until in logins.locked_out() if name == user.username)
        return ", ".join(f"From {address}" for address in locks) or "No"

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        obj.is_staff = True  # residents have no accounts
        obj.save()
        obj.utilities.set(form.cleaned_data["utilities"])

    @admin.action(description="Unlock after failed sign-ins")
    def unlock(self, request: HttpRequest, users: QuerySet[User]) -> None:
        for user in users:
            reset(username=user.get_username())
        self.message_user(request, "Unlocked.")

    @admin.action(description="Remove two-step sign-in (for a lost phone)")
    def remove_second_factor(self, request: HttpRequest, users: QuerySet[User]) -> None:
        logins.remove_second_factor(users)
        self.message_user(request, "Removed. They can sign in with the password and enrol again.")
