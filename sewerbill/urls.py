from typing import Any

from django.conf import settings
from django.contrib import admin
from django.urls import include, path

from calculator.api.routes import api
from sewerbill import health

admin.autodiscover()

_HEALTH_CHECKS = [
    path("healthz", health.report_liveness),
    path("readyz", health.report_readiness),
]
_SITE: list[Any] = [
    *_HEALTH_CHECKS,
    path("robots.txt", health.serve_robots_txt),
    path("api/v1/", api.urls),
    path("admin/", admin.site.urls),
    path("", include("calculator.urls")),
]

urlpatterns = _SITE
if settings.SITE_PATH:
    # A hosting platform checks health at the container's root, whatever path the site is under.
    urlpatterns = [*_HEALTH_CHECKS, path(f"{settings.SITE_PATH[1:]}/", include(_SITE))]

handler400 = "calculator.views.errors.bad_request"
handler404 = "calculator.views.errors.not_found"
handler500 = "calculator.views.errors.server_error"
handler403 = "staff.views.pages.render_403_with_unsaved_values"
