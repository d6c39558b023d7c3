"""A process's own peak memory. The one that getrusage gives begins at that of the parent."""

from pathlib import Path


def peak_megabytes() -> float:
    kilobytes = Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]
    return int(kilobytes) * 1024 / 1e6
