"""The site's processes start on every system, and end with their parent."""

import re
import signal
import subprocess
import sys

import pytest

from tests import exports
from tests.histories import BILL_ROWS
from tests.sites import Clerk, free_port, wait_until
from tests.support import ROOT
from tests.tables import xlsx

# Python as it is on Windows, as far as Linux can imitate it, with every file worth sharing.
LIKE_WINDOWS = """
import asyncio, multiprocessing, os, sys  # On Linux, asyncio itself needs sysconf to load.
import calculator.capacity
multiprocessing.set_start_method("spawn")
calculator.capacity.count_processes_allowed = lambda most: 2
for name in "fork nice pread sched_getaffinity sysconf sysconf_names O_TMPFILE".split():
    if hasattr(os, name):
        delattr(os, name)
sys.modules["resource"] = None
"""
ACCOUNTS = exports.averages(1500)


def test_a_bill_a_workbook_a_run_and_a_backup_all_work_under_spawn(site):
    site.customize_python(LIKE_WINDOWS)
    server = site.start().ready()
    assert server.kirby_total() == "36.66"

    history = server.post_file("/api/v1/utilities/kirby/history/", xlsx(BILL_ROWS))
    assert history["inputs"]["use_dec"] == "3000"

    # 1,500 x $36.66.
    clerk = Clerk(server)
    assert "$54,990.00" in clerk.bill_accounts(ACCOUNTS.encode())
    file = site.folder / "accounts.csv"
    file.write_text(ACCOUNTS)
    assert site.run("estimate_accounts", "kirby", str(file)).count(",36.66,") == 1500

    site.run("backup", str(site.folder / "backup"))
    site.run("restore", str(site.folder / "backup"), "--yes")
    assert "Traceback" not in server.log.read_text()


@pytest.mark.parametrize("is_piped", [True, False])
def test_other_processes_can_read_accounts_that_come_on_standard_input(site, is_piped):
    site.customize_python(LIKE_WINDOWS)
    file = site.folder / "accounts.csv"
    file.write_text(ACCOUNTS)
    command = site.command("estimate_accounts", "kirby", "/dev/stdin")
    with file.open() as opened:
        source = {"input": ACCOUNTS} if is_piped else {"stdin": opened}
        output = subprocess.check_output(command, env=site.environment, text=True, **source)
    assert output.count(",36.66,") == 1500


@pytest.mark.parametrize("moment", ["run_worker", "spawn_main", "ready"])
def test_no_process_outlives_a_server_that_is_killed(site, moment):
    server = site.start()
    if moment == "ready":
        server.ready()
    else:
        wait_until(lambda: moment in " ".join(server.commands_running()))
    server.process.send_signal(signal.SIGKILL)
    wait_until(lambda: not server.commands_running(), seconds=30)


def test_a_busy_process_stops_when_its_input_closes():
    script = """
import time
from calculator.children import exit_when_stdin_closes
exit_when_stdin_closes()
time.sleep(100)
"""
    with subprocess.Popen([sys.executable, "-c", script], stdin=subprocess.PIPE, cwd=ROOT) as child:
        with pytest.raises(subprocess.TimeoutExpired):
            child.wait(1)
        child.stdin.close()
        assert child.wait(30) == 0


def test_the_account_worker_ends_when_idle_and_is_started_for_each_file(site):
    server = site.start().ready()
    clerk = Clerk(server)
    for _upload in range(2):
        wait_until(lambda: "run_worker" not in " ".join(server.commands_running()))
        assert "$54,990.00" in clerk.bill_accounts(ACCOUNTS.encode())


def test_the_workers_flag_wins_over_the_setting(site):
    site.customize_python("import granian; granian.Granian.serve = lambda *a, **k: None")
    for flags, expected in (((), "3"), (("--workers", "5"), "5")):
        said = site.run("serve", *flags, PORT=str(free_port()), SEWERBILL_WORKERS="3")
        assert re.search(r"Web workers: (\d+)", said)[1] == expected
