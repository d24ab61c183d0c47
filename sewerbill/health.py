from functools import cache

from django.conf import settings
from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder
from django.http import HttpRequest, HttpResponse

from calculator.addresses import add_site_path, remove_site_path
from rates.installation import has_room, takes_writes
from sewerbill.proxy import View


def by_any_name(get_response: View) -> View:
    """A host checks health at the container's own address, which ALLOWED_HOSTS cannot foresee."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if remove_site_path(request.path) in ("/healthz", "/readyz"):
            allowed = settings.ALLOWED_HOSTS[0]
            request.META["HTTP_HOST"] = "localhost" if allowed == "*" else allowed.lstrip(".")
        return get_response(request)

    return middleware


def healthz(request: HttpRequest) -> HttpResponse:
    """The process is up."""
    return _plain("ok")


def readyz(request: HttpRequest) -> HttpResponse:
    """The database answers, is migrated and takes writes. If it is away, middleware replies."""
    if not has_room():
        return _plain("The disk is full.", status=503)
    if _migrations() - set(MigrationRecorder(connection).applied_migrations()):
        return _plain("The database is not migrated.", status=503)
    if not takes_writes():
        return _plain("The database takes reads but not writes. Bills still work.", status=503)
    return _plain("ok")


def robots(request: HttpRequest) -> HttpResponse:
    """An address with a query may hold a resident's readings."""
    rules = [f"Disallow: {add_site_path(path)}" for path in ("/admin/", "/api/", "/*?")]
    return _plain("\n".join(["User-agent: *", *rules]))


@cache
def _migrations() -> frozenset[tuple[str, str]]:
    return frozenset(MigrationLoader(None).graph.nodes)


def _plain(text: str, status: int = 200) -> HttpResponse:
    headers = {"Cache-Control": "no-store"}
    return HttpResponse(f"{text}\n", "text/plain; charset=utf-8", status, headers=headers)
