"""Prints each kernel's registers, shared memory, spills and occupancy. It needs NVRTC and no GPU.

python -m benchmarks.kernel_report [--architecture 86 ...] [--file aco/weigh.cu ...]
"""

from __future__ import annotations

import argparse
import re
import sys
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from importlib import import_module
from typing import Any, NamedTuple

from gpu_aco.backends.compiler import first_error
from gpu_aco.backends.cuda import OPTIONS
from gpu_aco.backends.device import WARP_SIZE
from gpu_aco.backends.host import available_cores
from gpu_aco.backends.launch import BLOCK_THREADS
from gpu_aco.backends.source import Source, all_sources
from gpu_aco.errors import BackendError


class Multiprocessor(NamedTuple):
    """What one can hold at a time."""

    warps: int
    blocks: int
    shared_kilobytes: int


ARCHITECTURES = {
    70: Multiprocessor(64, 32, 96),
    75: Multiprocessor(32, 16, 64),
    80: Multiprocessor(64, 32, 164),
    86: Multiprocessor(48, 16, 100),
    89: Multiprocessor(48, 24, 100),
    90: Multiprocessor(64, 32, 228),
    100: Multiprocessor(64, 32, 228),
    120: Multiprocessor(48, 24, 100),
}
_INSTALL = 'run pip install ".[toolchain]"'


class Usage(NamedTuple):
    """Of one kernel, on one architecture."""

    registers: int
    shared_bytes: int  # static; a launch may add dynamic shared memory
    stack_bytes: int
    spilled_bytes: int


class Build(NamedTuple):
    cubin: bytes
    ptx: str
    log: str

    def usage(self) -> dict[str, Usage]:
        """A kernel's spills include those of the functions that it calls."""
        _, *parts = re.split(r"Compiling entry function '(\w+)'", self.log)
        return {
            kernel: Usage(
                registers=max(_figures("registers", log)),
                shared_bytes=sum(_figures("bytes smem", log)),
                stack_bytes=max(_figures("bytes (?:stack frame|cumulative stack)", log)),
                spilled_bytes=sum(_figures("bytes spill stores", log)),
            )
            for kernel, log in zip(parts[::2], parts[1::2], strict=True)
        }


def _figures(unit: str, log: str) -> list[int]:
    return [int(figure) for figure in re.findall(rf"(\d+) {unit}", log)]


def cupy_options(architecture: int) -> list[str]:
    """What CuPy hands to NVRTC, include paths aside. A test compares this with CuPy itself."""
    return [
        *OPTIONS,
        "--std=c++17",
        "-ftz=true",
        f"-arch=sm_{architecture}",
        "--device-as-default-execution-space",
    ]


def load_nvrtc() -> Any:
    try:
        nvrtc = import_module("cuda.bindings.nvrtc")
        _, supported = nvrtc.nvrtcGetSupportedArchs()
    except (ImportError, RuntimeError) as error:
        raise BackendError(f"NVRTC is not installed: {_INSTALL}") from error
    if missing := sorted(ARCHITECTURES.keys() - set(supported)):
        raise BackendError(f"this NVRTC cannot compile for sm_{missing[0]}: {_INSTALL}")
    return nvrtc


def build(source: Source, architecture: int, extra: Sequence[str] = ()) -> Build:
    nvrtc = load_nvrtc()
    # NVRTC keeps a cache where a driver is installed, and a hit would have no log.
    options = [*cupy_options(architecture), "--ptxas-options=-v", "--no-cache", *extra]
    text = source.text("gpu.cuh").encode()
    _, program = nvrtc.nvrtcCreateProgram(text, source.path.encode(), 0, [], [])

    def output(name: str) -> bytes:
        _, size = getattr(nvrtc, f"nvrtcGet{name}Size")(program)
        content = bytearray(size)
        getattr(nvrtc, f"nvrtcGet{name}")(program, content)
        return bytes(content)

    try:
        (status,) = nvrtc.nvrtcCompileProgram(program, len(options), [o.encode() for o in options])
        log = output("ProgramLog").decode()
        if status != nvrtc.nvrtcResult.NVRTC_SUCCESS:
            raise BackendError(f"{source.path} fails on sm_{architecture}: {first_error(log)}")
        return Build(output("CUBIN"), output("PTX").decode(), log)
    finally:
        nvrtc.nvrtcDestroyProgram(program)


def occupancy(usage: Usage, threads: int, architecture: int) -> float:
    """The share of a multiprocessor's warps that blocks of this size can fill."""
    limits, warps = ARCHITECTURES[architecture], threads // WARP_SIZE
    # Each quarter of a multiprocessor has 16,384 registers, and hands them out 256 at a time.
    warps_with_registers = 4 * (16384 // (-(-usage.registers * WARP_SIZE // 256) * 256))
    shared = usage.shared_bytes + (1024 if architecture >= 80 else 0)  # CUDA's own share
    blocks = min(
        limits.blocks,
        min(limits.warps, warps_with_registers) // warps,
        1024 * limits.shared_kilobytes // max(shared, 1),
    )
    return blocks * warps / limits.warps


def _span(values: Sequence[int]) -> str:
    return str(values[0]) if min(values) == max(values) else f"{min(values)}-{max(values)}"


def table_rows(source: Source, builds: dict[int, Build]) -> list[str]:
    rows = []
    for kernel, (team, *_) in source.kernels().items():
        usages = {architecture: built.usage()[kernel] for architecture, built in builds.items()}
        threads = BLOCK_THREADS[team.kind]
        shares = [round(100 * occupancy(usage, threads, one)) for one, usage in usages.items()]
        costs = (source.build or "").removesuffix("_COSTS").lower()
        spans = map(_span, [*zip(*usages.values(), strict=True), shares])
        rows.append(f"| {' | '.join([kernel, costs, str(threads), *spans])} |")
    return rows


def allowed_spills(source: Source) -> int:
    """In bytes. With every rule of a fleet, a move needs more registers than a thread can have."""
    return 512 if source.path == "vrp/rich_anneal.cu" else 0


def main(arguments: Sequence[str] | None = None) -> int:
    """Exits with 1 if a kernel does not compile, or spills more than it may."""
    sources = all_sources()
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--architecture", type=int, nargs="+", choices=ARCHITECTURES)
    parser.add_argument("--file", nargs="+", choices=sorted({source.path for source in sources}))
    asked = parser.parse_args(arguments)
    architectures = asked.architecture or list(ARCHITECTURES)

    spills = False
    try:
        _, major, minor = load_nvrtc().nvrtcVersion()
        print(f"NVRTC {major}.{minor}, over {', '.join(f'sm_{one}' for one in architectures)}.")
        print("Sizes are in bytes. Occupancy is calculated, before any dynamic shared memory.\n")
        print("| kernel | costs | threads | registers | shared | stack | spilled | occupancy % |")
        print("|---" * 8 + "|")
        with ThreadPoolExecutor(available_cores()) as compilers:
            for source in (one for one in sources if not asked.file or one.path in asked.file):
                builds = list(compilers.map(build, [source] * len(architectures), architectures))
                most = max(u.spilled_bytes for built in builds for u in built.usage().values())
                spills |= most > allowed_spills(source)
                rows = table_rows(source, dict(zip(architectures, builds, strict=True)))
                print("\n".join(rows), flush=True)
    except BackendError as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    return int(spills)


if __name__ == "__main__":
    sys.exit(main())
