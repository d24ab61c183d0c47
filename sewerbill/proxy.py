"""The real client behind a reverse proxy. Forwarding headers count only from a listed proxy."""

from collections.abc import Callable
from ipaddress import IPv4Address, IPv6Address, ip_address

from django.conf import settings
from django.http import HttpRequest, HttpResponse

View = Callable[[HttpRequest], HttpResponse]


def real_client(get_response: View) -> View:
    def middleware(request: HttpRequest) -> HttpResponse:
        if settings.TRUSTED_PROXIES and _is_proxy(_address(client_address(request))):
            _believe_proxy(request)
        return get_response(request)

    return middleware


def client_address(request: HttpRequest) -> str:
    return str(request.META.get("REMOTE_ADDR", ""))


def _believe_proxy(request: HttpRequest) -> None:
    meta = request.META
    # Each proxy appends whom it heard from. Left of the first stranger, anything may be made up.
    for entry in reversed(meta.get("HTTP_X_FORWARDED_FOR", "").split(",")):
        address = _address(entry)
        if address is not None:
            meta["REMOTE_ADDR"] = str(address)
        if not _is_proxy(address):
            break
    if meta.get("HTTP_X_FORWARDED_PROTO", "").split(",")[-1].strip() == "https":
        meta["wsgi.url_scheme"] = "https"


def _address(text: str) -> IPv4Address | IPv6Address | None:
    text = text.strip()
    if text.count(":") == 1 or "]:" in text:  # some proxies add the port
        text = text.rpartition(":")[0]
    try:
        address = ip_address(text.strip("[]"))
    except ValueError:
        return None
    return getattr(address, "ipv4_mapped", None) or address


def _is_proxy(address: IPv4Address | IPv6Address | None) -> bool:
    return address is not None and any(address in network for network in settings.TRUSTED_PROXIES)
