from django.apps import AppConfig
from django.contrib.admin import apps as admin_apps
from django.db.models.signals import post_migrate


class StaffConfig(AppConfig):
    name = "staff"
    default = True

    def ready(self) -> None:
        from staff.roles import create_staff_permission_groups

        post_migrate.connect(create_staff_permission_groups, sender=self)


class StaffSiteConfig(admin_apps.SimpleAdminConfig):
    """Installs the staff's admin site without importing the admin modules at startup.

    The URL configuration imports them instead, which cuts a command's startup time by a third.
    """

    default = False
    default_site = "staff.site.StaffSite"
