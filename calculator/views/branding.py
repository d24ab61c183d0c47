"""A utility's color and pictures. Each address names its content, so it never goes stale."""

from django.http import Http404, HttpRequest, HttpResponse

from rates.models import BillPicture, Logo

_FOR_GOOD = {"Cache-Control": "public, max-age=31536000, immutable"}


def stylesheet(request: HttpRequest, color: str) -> HttpResponse:
    """A file of its own, because the content security policy allows no inline style."""
    return HttpResponse(f":root{{--accent:#{color}}}\n", "text/css", headers=_FOR_GOOD)


def logo(request: HttpRequest, digest: str) -> HttpResponse:
    return _picture(Logo.objects.filter(digest=digest).first())


def bill_picture(request: HttpRequest, digest: str) -> HttpResponse:
    return _picture(BillPicture.objects.filter(digest=digest).first())


def _picture(found: Logo | BillPicture | None) -> HttpResponse:
    if found is None:
        raise Http404
    return HttpResponse(bytes(found.image), "image/webp", headers=_FOR_GOOD)
