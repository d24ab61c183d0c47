"""Functions that fit the number of processes to the CPUs and memory that are allowed.

In a container, `os.cpu_count()` and the physical memory describe the host. The container's own
limits are in its control groups.
"""

import math
import os
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

# A host with 512 MB gets one process, and a host with 1 GB gets two.
_MEMORY_FOR_EACH_PROCESS = 400 << 20
# A history at the row limit needs about 200 MB.
_LEAST_FOR_A_READER = 240 << 20
_MOST_FOR_A_READER = 640 << 20
_OWN_GROUPS = Path("/proc/self/cgroup")
_GROUPS_ROOT = Path("/sys/fs/cgroup")


def count_processes_allowed(most: int) -> int:
    """Return how many busy processes to start, from 1 to `most`."""
    limits = [most, *_list_cpu_limits()]
    for memory in _list_memory_limits():
        limits.append(memory // _MEMORY_FOR_EACH_PROCESS)
    return max(min(limits), 1)


def find_memory_limit_for_history_reader() -> int:
    """Return the bytes that reading one history may take without starving the rest of the site."""
    limits = [_MOST_FOR_A_READER]
    for memory in _list_memory_limits():
        limits.append(memory // 2)
    return max(min(limits), _LEAST_FOR_A_READER)


def _list_cpu_limits() -> Iterator[int]:
    if hasattr(os, "sched_getaffinity"):
        yield len(os.sched_getaffinity(0))
    else:
        yield os.cpu_count() or 1

    for folder in _list_cgroup_folders("cpu"):
        # Version 2 of control groups keeps both numbers in one file, and version 1 in two.
        numbers = _read_cgroup_limit_numbers(folder / "cpu.max")
        numbers += _read_cgroup_limit_numbers(folder / "cpu.cfs_quota_us")
        numbers += _read_cgroup_limit_numbers(folder / "cpu.cfs_period_us")
        if len(numbers) == 2:
            quota, period = numbers
            yield math.ceil(quota / period)


def _list_memory_limits() -> Iterator[int]:
    if "SC_PHYS_PAGES" in getattr(os, "sysconf_names", ()):
        yield os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")

    for folder in _list_cgroup_folders("memory"):
        yield from _read_cgroup_limit_numbers(folder / "memory.max")
        yield from _read_cgroup_limit_numbers(folder / "memory.limit_in_bytes")


def _list_cgroup_folders(controller: str) -> Iterator[Path]:
    """Yield the folder of this process's control group, and of each parent, which limits it too."""
    for line in _read_file_text_or_blank(_OWN_GROUPS).splitlines():
        _number, controllers, group_name = line.split(":", 2)
        if not controllers:
            root = _GROUPS_ROOT
        elif controller in controllers.split(","):
            root = _GROUPS_ROOT / controller
        else:
            continue

        group = PurePosixPath(group_name.lstrip("/"))
        for each in (group, *group.parents):
            yield root / each


def _read_cgroup_limit_numbers(file: Path) -> list[int]:
    """Return the numbers in a file, leaving out "max" and "-1", which both mean no limit."""
    return [int(word) for word in _read_file_text_or_blank(file).split() if word.isdecimal()]


def _read_file_text_or_blank(file: Path) -> str:
    try:
        return file.read_text()
    except OSError:
        return ""
