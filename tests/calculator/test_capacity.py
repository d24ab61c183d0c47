"""The number of processes follows the container's limits, not the host's size."""

import pytest

from calculator import capacity

MB = 1 << 20
VERSION_1 = "4:memory:/docker/abc\n2:cpu,cpuacct:/docker/abc\n1:pids:/"
VERSION_2 = "0::/system.slice/sewerbill.service"
SERVICE = "system.slice/sewerbill.service"


@pytest.fixture
def host(monkeypatch, tmp_path):
    """Makes this process see a host with these control groups, CPUs and memory."""

    def make(groups="", files=None, cpus=64, memory=256_000 * MB):
        (tmp_path / "own").write_text(groups)
        for name, content in (files or {}).items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{content}\n")
        monkeypatch.setattr(capacity, "_OWN_GROUPS", tmp_path / "own")
        monkeypatch.setattr(capacity, "_GROUPS_ROOT", tmp_path)
        monkeypatch.setattr("os.sched_getaffinity", lambda _pid: range(cpus), raising=False)
        monkeypatch.setattr("os.sysconf", {"SC_PHYS_PAGES": memory, "SC_PAGE_SIZE": 1}.get)

    return make


@pytest.mark.parametrize(
    ("groups", "files", "expected"),
    [
        ("", {}, 8),
        (VERSION_2, {f"{SERVICE}/cpu.max": "max 100000", f"{SERVICE}/memory.max": "max"}, 8),
        (VERSION_2, {f"{SERVICE}/cpu.max": "50000 100000"}, 1),
        (VERSION_2, {f"{SERVICE}/cpu.max": "300000 100000"}, 3),
        (VERSION_2, {f"{SERVICE}/memory.max": 256 * MB}, 1),
        (VERSION_2, {f"{SERVICE}/memory.max": 800 * MB - 1}, 1),
        (VERSION_2, {f"{SERVICE}/memory.max": 800 * MB}, 2),
        (VERSION_2, {"system.slice/memory.max": 512 * MB}, 1),
        ("0::/", {"memory.max": 512 * MB}, 1),
        (VERSION_1, {"cpu/cpu.cfs_quota_us": -1, "cpu/cpu.cfs_period_us": 100000}, 8),
        (VERSION_1, {"cpu/cpu.cfs_quota_us": 150000, "cpu/cpu.cfs_period_us": 100000}, 2),
        (VERSION_1, {"memory/docker/abc/memory.limit_in_bytes": 512 * MB}, 1),
    ],
)
def test_control_groups_limit_the_processes(host, groups, files, expected):
    host(groups, files)
    assert capacity.count_processes_allowed(8) == expected


@pytest.mark.parametrize(("cpus", "megabytes", "expected"), [(3, 8000, 3), (64, 480, 1)])
def test_a_small_machine_limits_the_processes(host, cpus, megabytes, expected):
    host(cpus=cpus, memory=megabytes * MB)
    assert capacity.count_processes_allowed(8) == expected


@pytest.mark.parametrize(("megabytes", "expected"), [(256, 240), (512, 256), (8000, 640)])
def test_a_history_gets_half_the_memory_within_limits(host, megabytes, expected):
    host(memory=megabytes * MB)
    assert capacity.find_memory_limit_for_history_reader() == expected * MB
