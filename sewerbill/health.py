"""The views for /healthz, /readyz and /robots.txt, and the middleware for the health checks."""

from functools import cache

from django.conf import settings
from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder
from django.http import HttpRequest, HttpResponse

from calculator.addresses import add_site_path, remove_site_path
from rates.installation import has_room, takes_writes
from sewerbill.proxy import View


def allow_health_checks_on_any_host(get_response: View) -> View:
    """Return middleware that lets /healthz and /readyz answer under any host name.

    A hosting platform checks health at the container's own address, which ALLOWED_HOSTS cannot
    list in advance.
    """

    def middleware(request: HttpRequest) -> HttpResponse:
        if remove_site_path(request.path) in ("/healthz", "/readyz"):
            allowed = settings.ALLOWED_HOSTS[0]
            if allowed == "*":
                request.META["HTTP_HOST"] = "localhost"
            else:
                request.META["HTTP_HOST"] = allowed.lstrip(".")
        return get_response(request)

    return middleware


def report_liveness(request: HttpRequest) -> HttpResponse:
    """Answer "ok" to show that the process is running, without using the database."""
    return _make_text_response("ok")


def report_readiness(request: HttpRequest) -> HttpResponse:
    """Answer "ok" if the disk has room, and the database is migrated and accepts writes.

    If the database cannot be reached, `OutageMiddleware` sends the response instead.
    """
    if not has_room():
        return _make_text_response("The disk is full.", status=503)

    applied = set(MigrationRecorder(connection).applied_migrations())
    if _list_known_migrations() - applied:
        return _make_text_response("The database is not migrated.", status=503)
    if not takes_writes():
        return _make_text_response(
            "The database takes reads but not writes. Bills still work.", status=503
        )
    return _make_text_response("ok")


def serve_robots_txt(request: HttpRequest) -> HttpResponse:
    """Keep crawlers out of the admin, the API and URLs with a query, which may hold readings."""
    rules = [f"Disallow: {add_site_path(path)}" for path in ("/admin/", "/api/", "/*?")]
    return _make_text_response("\n".join(["User-agent: *", *rules]))


@cache
def _list_known_migrations() -> frozenset[tuple[str, str]]:
    return frozenset(MigrationLoader(None).graph.nodes)


def _make_text_response(text: str, status: int = 200) -> HttpResponse:
    headers = {"Cache-Control": "no-store"}
    return HttpResponse(f"{text}\n", "text/plain; charset=utf-8", status, headers=headers)
