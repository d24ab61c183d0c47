"""The container's health check: `python -m sewerbill.probe` exits 0 while the site is up."""

import os
import sys
from http.client import HTTPConnection

if __name__ == "__main__":
    site = HTTPConnection("127.0.0.1", int(os.environ.get("PORT") or 8000), timeout=5)
    site.request("GET", "/healthz")
    sys.exit(site.getresponse().status != 200)
