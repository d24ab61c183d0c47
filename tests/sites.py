"""Real Sewerbill processes, each site on a scratch data folder and database of its own."""

import json
import os
import re
import signal
import socket
import subprocess
import sys
import time
from contextlib import suppress
from io import BytesIO
from urllib.error import HTTPError
from urllib.request import HTTPCookieProcessor, ProxyHandler, Request, build_opener

from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart

from tests.staff.forms import form_values, list_confirmations
from tests.support import KIRBY, ROOT

_OPENER = build_opener(ProxyHandler({}))


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def wait_until(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "It did not happen in time."
        time.sleep(0.02)


class Server:
    def __init__(self, site, **settings):
        port = free_port()
        self.url = f"http://127.0.0.1:{port}"
        self.site_path = settings.get("SEWERBILL_PATH", "")
        self.log = site.folder / f"server-{port}.log"
        command = site.command("serve", "--port", str(port))
        with self.log.open("w") as log:
            self.process = subprocess.Popen(
                command,
                env=site.environment | {"SEWERBILL_WORKERS": "1"} | settings,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )

    def ready(self):
        for _ in range(1200):
            assert self.process.poll() is None, self.log.read_text()
            with suppress(OSError):
                if self.get("/readyz")[0] == 200:
                    return self
            time.sleep(0.1)
        raise TimeoutError(self.log.read_text())

    def get(self, path, **headers):
        try:
            response = _OPENER.open(Request(self.url + path, headers=headers), timeout=30)
        except HTTPError as error:
            response = error
        with response:
            return response.status, response.read(), response.headers

    def post_file(self, path, content):
        body = encode_multipart(BOUNDARY, {"file": BytesIO(content)})
        request = Request(self.url + path, body, {"Content-Type": MULTIPART_CONTENT})
        with _OPENER.open(request, timeout=120) as response:
            return json.load(response)

    def kirby_total(self):
        return json.loads(self.get(f"/api/v1/utilities/kirby/estimate/?{KIRBY}")[1])["total"]

    def commands_running(self):
        """The command line of each live process that the server started, and its own."""
        listing = subprocess.check_output(
            ["ps", "-A", "-ww", "-o", "pgid=,state=,args="], text=True
        )
        processes = [line.split(maxsplit=2) for line in listing.splitlines()]
        ours = str(self.process.pid)
        return [args for group, state, args in processes if group == ours and state[0] != "Z"]

    def stop(self):
        with suppress(ProcessLookupError):
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()


class Clerk:
    """The first superuser, signed in to a real server."""

    def __init__(self, server, password=None):
        self.server = server
        self.browser = build_opener(ProxyHandler({}), HTTPCookieProcessor())
        password = password or re.search(r"Password: (\w+)", server.log.read_text())[1]
        self.admin = f"{server.site_path}/admin/"
        self.submit(f"{self.admin}login/", username="admin", password=password)

    def read(self, path):
        with self.browser.open(self.server.url + path, timeout=60) as response:
            return response.read().decode()

    def submit(self, path, **fields):
        """Sends a page's form with every warning accepted, and gives the path that it leads to."""
        page = self.read(path)
        fields["accept"] = list_confirmations(page)
        body = encode_multipart(BOUNDARY, form_values(page) | fields)
        request = Request(self.server.url + path, body, {"Content-Type": MULTIPART_CONTENT})
        with self.browser.open(request, timeout=60) as response:
            return response.url.removeprefix(self.server.url)

    def find_link(self, path, ending):
        """Return the first address on a page that ends like this."""
        return re.search(rf'href="([^"]*{ending})"', self.read(path))[1]

    def find_kirby(self):
        home = self.read(f"{self.admin}?page=1")
        return re.search(r'id="utility-kirby" href="([^"]+)"', home)[1]

    def find_the_draft(self):
        return self.find_link(self.find_kirby(), r"/draft/\d+/")

    def publish_the_draft(self):
        last_step = self.submit(f"{self.find_the_draft()}review/", outcome="publish")
        self.submit(last_step, do="1")

    def upload_accounts(self, content):
        """Uploads a file for Kirby, and gives the path of its run."""
        form = self.find_link(self.find_kirby(), "/accounts/")
        return self.submit(form, file=BytesIO(content), date="7/15/2026")

    def bill_accounts(self, content):
        """Uploads a file, confirms its columns if they are new, and gives the results."""
        run = self.upload_accounts(content)
        if "Confirm the columns" in self.wait_for_run(run):
            self.submit(run)
        return self.wait_for_run(run)

    def wait_for_run(self, path):
        wait_until(lambda: 'id="progress"' not in self.read(path))
        return self.read(path)


class Site:
    def __init__(self, folder, database_url):
        self.folder = folder
        self.servers = []
        self.environment = os.environ | {
            "SEWERBILL_DATA": str(folder),
            "DATABASE_URL": database_url,
        }
        self.environment.pop("DJANGO_ALLOW_ASYNC_UNSAFE", None)
        # Otherwise each of the hundreds of processes would compile the project again.
        self.environment.pop("PYTHONDONTWRITEBYTECODE", None)

    def command(self, *arguments):
        return [sys.executable, ROOT / "manage.py", *arguments]

    def attempt(self, *arguments, **settings):
        return subprocess.run(
            self.command(*arguments),
            env=self.environment | settings,
            capture_output=True,
            encoding="utf-8",
            timeout=120,
        )

    def run(self, *arguments, **settings):
        done = self.attempt(*arguments, **settings)
        assert done.returncode == 0, done.stderr
        return done.stdout

    def start(self, **settings):
        self.servers.append(Server(self, **settings))
        return self.servers[-1]

    def customize_python(self, script):
        """Runs a script as each of the site's Python processes starts."""
        folder = self.folder.with_name(f"{self.folder.name}-python")
        folder.mkdir(exist_ok=True)
        (folder / "sitecustomize.py").write_text(script)
        self.environment["PYTHONPATH"] = os.pathsep.join([str(folder), str(ROOT)])

    def file(self, data):
        (self.folder / "rates.json").write_text(json.dumps(data))
        return str(self.folder / "rates.json")
