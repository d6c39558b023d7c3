"""The real CUDA compiler builds every kernel, with no spills and with the host's parameter lists.

The builds take turns at the architectures, since only the target's primitives depend on them.
With GPU_ACO_ALL_BUILDS=1 every build meets every architecture, in eight times the time.
"""

import os
import re
from itertools import cycle, islice

import pytest

from benchmarks import kernel_report
from benchmarks.kernel_report import (
    ARCHITECTURES,
    Usage,
    allowed_spills,
    build,
    cupy_options,
    occupancy,
)
from gpu_aco import BackendError
from gpu_aco.backends.cuda import OPTIONS
from gpu_aco.backends.declared import dtype_of
from gpu_aco.backends.launch import BLOCK_THREADS, SHARED_BYTES
from gpu_aco.backends.source import Source, all_sources
from gpu_aco.search.planning import STACK_BYTES

pytestmark = pytest.mark.usefixtures("nvrtc")

_PARAMETER = re.compile(r"\.param (?:\.align (\d+) )?\.[a-z](\d+) [^,\[]*(?:\[(\d+)\])?")


def variants():
    # In steps of three, so that a file's builds meet an old, a middle and a new one.
    turns = islice(cycle(ARCHITECTURES), 0, None, 3)
    for source, turn in zip(all_sources(), turns, strict=False):
        for architecture in ARCHITECTURES if os.environ.get("GPU_ACO_ALL_BUILDS") else [turn]:
            name = "-".join(filter(None, [source.path, source.build, f"sm_{architecture}"]))
            yield pytest.param(source, architecture, id=name)


def compiled_parameters(ptx):
    """For each kernel, the size and the alignment of each parameter."""
    return {
        kernel: [
            (int(bits) // 8 * int(count or 1), int(alignment or int(bits) // 8))
            for alignment, bits, count in _PARAMETER.findall(parameters)
        ]
        for kernel, parameters in re.findall(r"\.entry (\w+)\(([^)]*)\)", ptx)
    }


@pytest.mark.parametrize(("source", "architecture"), list(variants()))
def test_build(source, architecture):
    built = build(source, architecture)
    assert built.cubin.startswith(b"\x7fELF")
    # Among them is the warning of recursion, whose stack a GPU would not reserve.
    assert not re.findall(r".*(?:\): |ptxas )warning.*", built.log)

    dtypes = {
        kernel: [dtype_of(parameter.kind, source) for parameter in parameters]
        for kernel, parameters in source.kernels().items()
    }
    assert compiled_parameters(built.ptx) == {
        kernel: [(dtype.itemsize, dtype.alignment) for dtype in row]
        for kernel, row in dtypes.items()
    }
    for kernel, (team, *_) in source.kernels().items():
        usage = built.usage()[kernel]
        assert usage.spilled_bytes <= allowed_spills(source), kernel
        assert usage.stack_bytes <= STACK_BYTES, f"{kernel} outgrows the memory plan"
        assert usage.shared_bytes <= SHARED_BYTES, kernel
        assert occupancy(usage, BLOCK_THREADS[team.kind], architecture) > 0, kernel

    # These round differently from the CPU. Without ".rn", ptxas would be free to fuse operations.
    assert not re.findall(r"\b(?:fma|mad)\.\S*f(?:32|64)|\S+\.(?:approx|full)\S*", built.ptx)
    assert not re.findall(r"\b(?:add|sub|mul)(?:\.ftz)?\.f(?:32|64)", built.ptx)


def test_no_kernel_depends_on_the_architecture():
    """Such a kernel would have to be built for each."""
    assert not [one.path for one in all_sources() if "__CUDA_ARCH" in one.body]


def test_the_options_are_those_that_cupy_passes(cupy, monkeypatch):
    """Follows RawModule's path down to NVRTC, with CuPy's one question to the GPU answered."""
    compiler, calls = cupy.cuda.compiler, []

    class Reached(Exception):
        pass

    def record(program, options=(), log_stream=None):
        if not program.src:
            return b"", None  # CuPy first compiles nothing, to learn NVRTC's version
        calls.append((program.src, [option for option in options if option[:2] != "-I"]))
        raise Reached

    unmemoized = compiler._get_arch_for_options_for_nvrtc.__wrapped__
    monkeypatch.setattr(compiler, "_get_arch_for_options_for_nvrtc", unmemoized)
    monkeypatch.setattr(compiler, "_empty_file_preprocess_cache", {})
    monkeypatch.setattr(compiler._NVRTCProgram, "compile", record)
    monkeypatch.setenv("CUPY_CACHE_IN_MEMORY", "1")
    text = all_sources()[0].text("gpu.cuh")
    for architecture in ARCHITECTURES:
        with pytest.raises(Reached):
            cupy._core.core.compile_with_cache(
                text, OPTIONS, arch=str(architecture), prepend_cupy_headers=False
            )
    assert calls == [(text, cupy_options(architecture)) for architecture in ARCHITECTURES]


def test_a_spill_and_an_error_are_seen():
    hungry = """KERNEL void hungry(Thread thread, double* data) {
        double x[32];
        for (int i = 0; i < 32; ++i) x[i] = data[i];
        for (int j = 0; j < data[32]; ++j) for (int i = 0; i < 32; ++i) x[i] *= x[31 - i];
        for (int i = 0; i < 32; ++i) data[i] = x[i];
    }"""
    usage = build(Source("hungry.cu", None, hungry), 86, ["--maxrregcount=32"]).usage()["hungry"]
    assert usage.registers == 32
    assert usage.spilled_bytes > 0
    with pytest.raises(BackendError, match=r"broken\.cu fails on sm_86: .*error"):
        build(Source("broken.cu", None, "KERNEL void broken() { nonsense; }"), 86)


@pytest.mark.parametrize(
    ("usage", "threads", "architecture", "warps"),
    [
        (Usage(32, 0, 0, 0), 128, 70, 64),
        (Usage(33, 0, 0, 0), 128, 70, 48),  # 1,280 registers for each warp
        (Usage(32, 0, 0, 0), 32, 86, 16),  # 16 blocks
        (Usage(32, 20 * 1024, 0, 0), 256, 86, 32),  # four times 21 KB
    ],
)
def test_occupancy_worked_out_by_hand(usage, threads, architecture, warps):
    assert occupancy(usage, threads, architecture) == warps / ARCHITECTURES[architecture].warps


def test_the_report(capsys):
    assert kernel_report.main(["--architecture", "86", "--file", "aco/trails.cu"]) == 0
    row = r"\| trail_range \|  \| 256 \| \d+ \| [1-9]\d* \| 0 \| 0 \| \d+ \|"
    assert re.search(row, capsys.readouterr().out)
