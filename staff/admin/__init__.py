"""Registers the staff's admin classes, and removes those that other apps register."""

from django.contrib import admin
from django.contrib.auth.models import Group, User
from django_otp.plugins.otp_static import admin as _registers_codes  # noqa: F401
from django_otp.plugins.otp_static.models import StaticDevice
from django_otp.plugins.otp_totp import admin as _registers_devices  # noqa: F401
from django_otp.plugins.otp_totp.models import TOTPDevice
from django_tasks_db import admin as _registers_tasks  # noqa: F401
from django_tasks_db.models import DBTaskResult

from rates.models import Utility
from staff.admin.user import StaffAdmin
from staff.admin.utility import UtilityAdmin

# Groups and devices get no admin pages, because the roles are fixed and only a device's owner may
# see its secret.
admin.site.unregister([User, Group, TOTPDevice, StaticDevice, DBTaskResult])
admin.site.register(User, StaffAdmin)
admin.site.register(Utility, UtilityAdmin)
