"""Views for a utility's color and pictures. Each address names its content, so it can be cached."""

from django.http import Http404, HttpRequest, HttpResponse

from rates.models import BillPicture, Logo

_CACHE_FOREVER = {"Cache-Control": "public, max-age=31536000, immutable"}


def serve_accent_css(request: HttpRequest, color: str) -> HttpResponse:
    """Return the accent color as a file, because the content security policy bans inline styles."""
    return HttpResponse(f":root{{--accent:#{color}}}\n", "text/css", headers=_CACHE_FOREVER)


def serve_logo(request: HttpRequest, digest: str) -> HttpResponse:
    return _make_picture_response(Logo.objects.filter(digest=digest).first())


def serve_bill_picture(request: HttpRequest, digest: str) -> HttpResponse:
    return _make_picture_response(BillPicture.objects.filter(digest=digest).first())


def _make_picture_response(picture: Logo | BillPicture | None) -> HttpResponse:
    if picture is None:
        raise Http404
    return HttpResponse(bytes(picture.image), "image/webp", headers=_CACHE_FOREVER)
