"""What every resident page shares: its links, which carry `lang` and `embed`, and its headers."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any
from urllib.parse import urlencode

from django.http import HttpRequest, HttpResponse

from calculator import templating
from calculator.addresses import add_site_path
from calculator.query import query_value
from rates.inputs.names import PRESENTATION, Parameters
from rates.ratefile.schema import Utility
from rates.translation import get_language, localized, speaking
from rates.translation import gettext as _


@dataclass
class Page:
    request: HttpRequest
    # What the link to the other language keeps.
    parameters: Parameters = field(default_factory=dict, kw_only=True)

    def __post_init__(self) -> None:
        self.language = get_language()
        self.embed = query_value(self.request, "embed") == "1"
        self.is_fragment = False
        self._encoded_pairs: dict[tuple[str, str], str] = {}
        asked, preferred = (
            query_value(self.request, "lang"),
            self.request.headers.get("Accept-Language", ""),
        )
        prefers_spanish = preferred.lower().startswith("es")
        self.offers_spanish = prefers_spanish and not asked
        # A choice of English is remembered only where Spanish would be offered again.
        is_chosen = self.language == "es" or (prefers_spanish and asked)
        self.carried = {"lang": self.language} if is_chosen else {}
        if self.embed:
            self.carried["embed"] = "1"

    def link(self, path: str, parameters: Parameters | None = None, **overrides: str) -> str:
        pairs = dict(parameters or {})
        for name in PRESENTATION:
            pairs.pop(name, None)
        pairs |= self.carried | overrides

        query = "&".join([self._encode_pair(pair) for pair in pairs.items() if pair[1]])
        if not query:
            return path
        return f"{path}?{query}"

    def _encode_pair(self, pair: tuple[str, str]) -> str:
        # About twenty links repeat the same readings, so each reading is encoded only once.
        if pair not in self._encoded_pairs:
            self._encoded_pairs[pair] = urlencode([pair])
        return self._encoded_pairs[pair]

    def home_url(self) -> str:
        return self.link(add_site_path("/"), embed="")

    @property
    def other_language(self) -> str:
        return "en" if self.language == "es" else "es"

    @property
    def spanish_offer(self) -> str:
        with speaking("es"):
            return _("Read this page in Spanish")

    @property
    def other_language_name(self) -> str:
        return "English" if self.language == "es" else "Español"

    def other_language_url(self) -> str:
        # Relative, since a path that was not found may start with // and so name another host.
        return self.link("", self.parameters, lang=self.other_language)

    def framing_sites(self) -> Sequence[str]:
        """Return the origins that may show this page in a frame."""
        return ()

    def render(self, template: str, context: dict[str, Any], status: int = 200) -> HttpResponse:
        return self.respond(templating.render(template, {"page": self} | context), status)

    def respond(self, html: str, status: int = 200) -> HttpResponse:
        # The address holds readings, and the rates may change at any moment.
        headers = {
            "Cache-Control": "private, no-cache, no-store",
            "Content-Language": self.language,
        }
        response = HttpResponse(html, status=status, headers=headers)
        if self.framing_sites():
            # These are the attributes that django-csp's and Django's own decorators set.
            response._csp_replace = {"frame-ancestors": self.framing_sites()}  # type: ignore[attr-defined]
            response.xframe_options_exempt = True
        return response


@dataclass
class UtilityPage(Page):
    """`root` is /<slug>/ for residents, and an address in the admin for a draft's preview."""

    utility: Utility
    root: str
    today: date
    # In a preview, the way back to the draft.
    draft_url: str = ""
    # The digests of its pictures, where it has them.
    logo: str = ""
    bill_picture: str = ""
    # Whether the home page lists any other utility.
    has_neighbours: bool = False

    def name(self) -> str:
        return localized(self.utility, "name")

    def calculator_url(self, parameters: Parameters | None = None) -> str:
        return self.link(self.root, parameters)

    def rates_url(self, day: date | None = None, customer: str = "", form: str = "") -> str:
        """`form` is the query of what has been typed, which the rates page hands back."""
        parameters = {"date": day.isoformat() if day else "", "customer": customer, "form": form}
        return self.link(f"{self.root}rates/", parameters)

    def history_url(self, parameters: Parameters | None = None) -> str:
        return self.link(f"{self.root}history/", parameters)

    def accent_url(self) -> str:
        if not self.utility.accent:
            return ""
        return add_site_path(f"/accent-{self.utility.accent[1:]}.css")

    def logo_url(self) -> str:
        return add_site_path(f"/logo-{self.logo}.webp")

    def bill_picture_url(self) -> str:
        return add_site_path(f"/bill-{self.bill_picture}.webp")

    def framing_sites(self) -> Sequence[str]:
        if self.embed and not self.draft_url:
            return self.utility.embed_origins
        return ()
