"""How much of this machine the process may use."""

import os


def available_cores() -> int:
    return len(os.sched_getaffinity(0))


def available_memory() -> int:
    return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
