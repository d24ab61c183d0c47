"""The base of every resident page: its headers, and its links, which keep `lang` and `embed`."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any
from urllib.parse import urlencode

from django.http import HttpRequest, HttpResponse

from calculator import templating
from calculator.addresses import add_site_path
from calculator.query import get_query_value
from rates.inputs.names import PRESENTATION, Parameters
from rates.ratefile.schema import Utility
from rates.translation import get_language, localized, speaking
from rates.translation import gettext as _


@dataclass
class Page:
    request: HttpRequest
    # The link to the other language keeps these parameters.
    parameters: Parameters = field(default_factory=dict, kw_only=True)

    def __post_init__(self) -> None:
        self.language = get_language()
        self.embed = get_query_value(self.request, "embed") == "1"
        self.is_fragment = False
        self._encoded_pairs: dict[tuple[str, str], str] = {}

        has_chosen_language = bool(get_query_value(self.request, "lang"))
        browser_languages = self.request.headers.get("Accept-Language", "")
        prefers_spanish = browser_languages.lower().startswith("es")
        self.offers_spanish = prefers_spanish and not has_chosen_language

        # Every link on the page has these parameters.
        self.display_parameters = {}
        # Links keep a choice of English only if the next page would otherwise offer Spanish again.
        if self.language == "es" or (prefers_spanish and has_chosen_language):
            self.display_parameters["lang"] = self.language
        if self.embed:
            self.display_parameters["embed"] = "1"

    def make_url(self, path: str, parameters: Parameters | None = None, **overrides: str) -> str:
        """Return `path` with a query string. It adds `lang` and `embed`, and omits blank values."""
        pairs = dict(parameters or {})
        for name in PRESENTATION:
            pairs.pop(name, None)
        pairs |= self.display_parameters | overrides

        encoded = [
            self._urlencode_pair_with_cache((name, value)) for name, value in pairs.items() if value
        ]
        query = "&".join(encoded)
        if not query:
            return path
        return f"{path}?{query}"

    def _urlencode_pair_with_cache(self, pair: tuple[str, str]) -> str:
        # About twenty links repeat the same readings, so each reading is encoded only once.
        if pair not in self._encoded_pairs:
            self._encoded_pairs[pair] = urlencode([pair])
        return self._encoded_pairs[pair]

    def get_home_url(self) -> str:
        return self.make_url(add_site_path("/"), embed="")

    @property
    def other_language(self) -> str:
        if self.language == "es":
            return "en"
        return "es"

    @property
    def read_in_spanish_link_text(self) -> str:
        with speaking("es"):
            return _("Read this page in Spanish")

    @property
    def other_language_name(self) -> str:
        if self.language == "es":
            return "English"
        return "Español"

    def get_other_language_url(self) -> str:
        # The link is relative, because a 404 page's path may start with // and name another host.
        return self.make_url("", self.parameters, lang=self.other_language)

    def get_allowed_frame_ancestors(self) -> Sequence[str]:
        """Return the origins that may show this page in a frame."""
        return ()

    def render(self, template: str, context: dict[str, Any], status: int = 200) -> HttpResponse:
        return self.respond(
            templating.render_jinja_template(template, {"page": self} | context), status
        )

    def respond(self, html: str, status: int = 200) -> HttpResponse:
        # The page is never cached, because its address holds readings and the rates may change.
        headers = {
            "Cache-Control": "private, no-cache, no-store",
            "Content-Language": self.language,
        }
        response = HttpResponse(html, status=status, headers=headers)
        if self.get_allowed_frame_ancestors():
            # These are the attributes that django-csp's and Django's own decorators set.
            response._csp_replace = {"frame-ancestors": self.get_allowed_frame_ancestors()}  # type: ignore[attr-defined]
            response.xframe_options_exempt = True
        return response


@dataclass
class UtilityPage(Page):
    """A page of one utility.

    `root` is /<slug>/ for residents, and an address in the admin for a draft's preview.
    """

    utility: Utility
    root: str
    today: date
    # In a preview, `draft_url` leads back to the draft.
    draft_url: str = ""
    # `logo` and `bill_picture` are the digests of the utility's pictures, or "" if it has none.
    logo: str = ""
    bill_picture: str = ""
    # This flag is True if the home page lists any other utility.
    has_other_utilities: bool = False

    @property
    def utility_name(self) -> str:
        return localized(self.utility, "name")

    def get_calculator_url(self, parameters: Parameters | None = None) -> str:
        return self.make_url(self.root, parameters)

    def get_rates_url(self, day: date | None = None, customer: str = "", form: str = "") -> str:
        """Return the rates page's address. `form` is a query of typed numbers to bring back."""
        parameters = {"date": "", "customer": customer, "form": form}
        if day:
            parameters["date"] = day.isoformat()
        return self.make_url(f"{self.root}rates/", parameters)

    def get_history_url(self, parameters: Parameters | None = None) -> str:
        return self.make_url(f"{self.root}history/", parameters)

    def get_accent_css_url(self) -> str:
        if not self.utility.accent:
            return ""
        hex_digits = self.utility.accent.removeprefix("#")
        return add_site_path(f"/accent-{hex_digits}.css")

    def get_logo_url(self) -> str:
        return add_site_path(f"/logo-{self.logo}.webp")

    def get_bill_picture_url(self) -> str:
        return add_site_path(f"/bill-{self.bill_picture}.webp")

    def get_allowed_frame_ancestors(self) -> Sequence[str]:
        if self.embed and not self.draft_url:
            return self.utility.embed_origins
        return ()
