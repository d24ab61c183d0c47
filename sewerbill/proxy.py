"""Finds the real client behind a reverse proxy, trusting headers only from a listed proxy."""

from collections.abc import Callable
from ipaddress import IPv4Address, IPv6Address, ip_address

from django.conf import settings
from django.http import HttpRequest, HttpResponse

View = Callable[[HttpRequest], HttpResponse]


def apply_proxy_headers(get_response: View) -> View:
    """Return middleware that takes the client's address and scheme from a trusted proxy."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if settings.TRUSTED_PROXIES:
            sender = _parse_ip_address(get_client_address(request))
            if _is_trusted_proxy(sender):
                _copy_forwarded_address_and_scheme(request)
        return get_response(request)

    return middleware


def get_client_address(request: HttpRequest) -> str:
    return str(request.META.get("REMOTE_ADDR", ""))


def _copy_forwarded_address_and_scheme(request: HttpRequest) -> None:
    meta = request.META
    # Each proxy appends the address that it heard from, so the list is read from the right. Any
    # entry to the left of the first untrusted address may be forged.
    for entry in reversed(meta.get("HTTP_X_FORWARDED_FOR", "").split(",")):
        address = _parse_ip_address(entry)
        if address is not None:
            meta["REMOTE_ADDR"] = str(address)
        if not _is_trusted_proxy(address):
            break

    schemes = meta.get("HTTP_X_FORWARDED_PROTO", "").split(",")
    if schemes[-1].strip() == "https":
        meta["wsgi.url_scheme"] = "https"


def _parse_ip_address(text: str) -> IPv4Address | IPv6Address | None:
    text = text.strip()
    # Some proxies add the port, as in 192.0.2.1:443 or [2001:db8::1]:443.
    if text.count(":") == 1 or "]:" in text:
        text = text.rpartition(":")[0]
    try:
        address = ip_address(text.strip("[]"))
    except ValueError:
        return None

    if isinstance(address, IPv6Address) and address.ipv4_mapped:
        return address.ipv4_mapped
    return address


def _is_trusted_proxy(address: IPv4Address | IPv6Address | None) -> bool:
    if address is None:
        return False
    return any(address in network for network in settings.TRUSTED_PROXIES)
