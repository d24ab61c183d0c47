from django.http import HttpRequest, HttpResponse


def stylesheet(request: HttpRequest, colour: str) -> HttpResponse:
    """A file of its own, because the content security policy allows no inline style."""
    headers = {"Cache-Control": "public, max-age=31536000, immutable"}
    return HttpResponse(f":root{{--accent:#{colour}}}\n", "text/css", headers=headers)
