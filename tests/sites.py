"""Real Sewerbill processes, each site on a scratch data folder and database of its own."""

import json
import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import suppress
from urllib.error import HTTPError
from urllib.request import ProxyHandler, Request, build_opener

from tests.support import KIRBY, ROOT

_OPENER = build_opener(ProxyHandler({}))


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


class Server:
    def __init__(self, site, **settings):
        port = free_port()
        self.url = f"http://127.0.0.1:{port}"
        self.log = site.folder / f"server-{port}.log"
        with self.log.open("w") as log:
            self.process = subprocess.Popen(
                [
                    sys.executable,
                    ROOT / "manage.py",
                    "serve",
                    "--port",
                    str(port),
                    "--workers",
                    "1",
                ],
                env=site.environment | settings,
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

    def kirby_total(self):
        return json.loads(self.get(f"/api/v1/utilities/kirby/estimate/?{KIRBY}")[1])["total"]

    def stop(self):
        with suppress(ProcessLookupError):
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()


class Site:
    def __init__(self, folder, database_url):
        self.folder = folder
        self.servers = []
        self.environment = os.environ | {
            "SEWERBILL_DATA": str(folder),
            "DATABASE_URL": database_url,
        }
        self.environment.pop("DJANGO_ALLOW_ASYNC_UNSAFE", None)

    def attempt(self, *arguments, **settings):
        command = [sys.executable, ROOT / "manage.py", *arguments]
        return subprocess.run(
            command,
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

    def file(self, data):
        (self.folder / "rates.json").write_text(json.dumps(data))
        return str(self.folder / "rates.json")
