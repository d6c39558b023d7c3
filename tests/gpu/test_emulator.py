"""The test device follows CUDA, and catches the mistakes that it is there to catch."""

from pathlib import Path

import numpy as np
import pytest

from gpu_aco.backends.device import LaunchShape
from gpu_aco.backends.launch import Kernel
from gpu_aco.backends.source import Source
from tests.emulator import DeviceFault, EmulatedGpu

_TEXT = Path(__file__).with_name("mistakes.cu").read_text()
MISTAKES = Source("mistakes.cu", None, '#line 1 "mistakes.cu"\n' + _TEXT)
START = np.arange(256, dtype=np.int32)
TEAM = np.array([(0, 1)], [("first", "i8"), ("end", "i8")])


def run(device, name, wrong=0, items=1, shared_words=2):
    data, result = device.allocate(START.shape, START.dtype), np.empty_like(START)
    device.upload(data, START)
    (module,) = device.compile([MISTAKES])
    kernel = Kernel(device, MISTAKES, module, name, {"data": data, "wrong": wrong})
    kernel.shared_words = shared_words
    kernel(items)
    device.download(data, result)
    return result


def prepare(device, name, *arguments):
    return device.prepare(device.compile([MISTAKES])[0], name, [TEAM, *arguments])


def test_shuffles_ballots_barriers_and_atomics(gpu):
    assert np.array_equal(run(gpu, "reverse_in_block"), START[::-1])
    assert np.array_equal(run(gpu, "cooperate"), START.cumsum() - START + START.sum() + 0xAAAAA)
    assert run(gpu, "count_threads", items=96)[0] == 96


@pytest.mark.parametrize("seed", [None, 1])
@pytest.mark.parametrize(
    ("kernel", "items", "message"),
    [
        ("reverse_in_block", 1, "race .* shared memory"),
        ("reverse_in_warp", 4, "race .* global memory"),
        ("reverse_halves", 1, "race .* shared memory"),
        ("write_own_byte", 32, "race .* global memory"),
        ("read_word_of_bytes", 1, "race on byte [03] "),
        ("warp_barrier_for_block", 1, "race"),
        ("count_threads", 32, "race"),
        ("share_between_blocks", 2, "race"),
        ("write_last", 1, "out of bounds: .* writes byte 1024 of 1024 in global"),
        ("write_shared", 32, "out of bounds: thread 31 .* writes byte 256 of 256 in shared"),
        ("barrier_in_branch", 1, "waits at a barrier, but thread 64 has returned"),
        ("vote_in_branch", 4, r"waits at a warp operation, but thread \d+ waits at another"),
    ],
)
def test_a_mistake_is_caught_in_any_order(emulated, kernel, items, message, seed):
    device = EmulatedGpu(seed=seed)
    with pytest.raises(DeviceFault, match=f"^{kernel}: .*{message}"):
        run(device, kernel, wrong=1, items=items)
    run(device, kernel, wrong=0, items=items)


def test_a_fault_names_its_line(emulated):
    line = 1 + _TEXT[: _TEXT.index("data[255 + wrong]")].count("\n")
    with pytest.raises(DeviceFault, match=f"at mistakes.cu:{line}"):
        run(emulated, "write_last", wrong=1)


def test_seeds_shuffle_lanes_and_blocks(emulated):
    def tickets(seed):
        return run(EmulatedGpu(seed=seed), "take_tickets", items=224)[1:225]

    assert np.array_equal(tickets(None), np.arange(224))
    by_block = tickets(1).reshape(7, 32)
    assert (np.diff(by_block) < 0).any()
    assert (np.diff(by_block.min(axis=1)) < 0).any()
    assert not np.array_equal(tickets(1), tickets(2))


def test_fresh_memory_is_poisoned(emulated):
    fresh = np.zeros(4, np.uint32)
    emulated.download(emulated.allocate(fresh.shape, fresh.dtype), fresh)
    assert set(fresh) == {0xA5A5A5A5}
    assert set(run(emulated, "read_fresh_shared", items=4)[:4].view(np.uint32)) == {0xA5A5A5A5}


def test_host_memory_and_freed_memory_are_out_of_reach(emulated):
    wrong = np.zeros(1, np.int32)
    with pytest.raises(DeviceFault, match="argument 1 is not in this device's memory"):
        prepare(emulated, "write_last", np.array([START.ctypes.data], np.uint64), wrong)
    data = emulated.allocate(START.shape, START.dtype)
    launch = prepare(emulated, "write_last", np.array([data.address], np.uint64), wrong)
    del data
    with pytest.raises(DeviceFault, match="not device memory"):
        launch(LaunchShape(1, 32, 0))


@pytest.mark.parametrize("shape", [(0, 32, 0), (2**31, 32, 0), (1, 1025, 0), (1, 32, 49153)])
def test_launch_limits(emulated, shape):
    launch = prepare(emulated, "write_shared", np.zeros(1, np.uint64), np.zeros(1, np.int32))
    with pytest.raises(DeviceFault, match="CUDA refuses"):
        launch(LaunchShape(*shape))


def test_shared_memory_must_end_with_a_whole_load(emulated):
    launch = prepare(emulated, "write_shared", np.zeros(1, np.uint64), np.zeros(1, np.int32))
    with pytest.raises(DeviceFault, match="widened load"):
        launch(LaunchShape(1, 32, 12))


def test_static_and_dynamic_shared_memory_share_one_limit(emulated):
    run(emulated, "fill_shared", shared_words=0)
    with pytest.raises(DeviceFault, match="needs 49168 bytes of shared memory"):
        run(emulated, "fill_shared", shared_words=1)


def mixed(formats, offsets=(0, 8, 16), size=24):
    layout = {"names": list("abc"), "formats": formats, "offsets": offsets, "itemsize": size}
    return np.zeros(1, layout)


@pytest.mark.parametrize(
    ("kernel", "arguments", "message"),
    [
        ("write_last", [np.zeros(1, "u8"), np.zeros(1, "i8")], "argument 2 has 8 bytes"),
        ("write_last", [np.zeros(1, "u8"), np.zeros(1, "f4")], "argument 2 is float32, .* int32"),
        ("write_last", [np.zeros(1, "u8")], "2 arguments for 3 parameters"),
        ("take_struct", [mixed(["i4", "i8", "u8"])], r"1\.b is int64, .* float64"),
        ("take_struct", [mixed(["i4", "f8", "u8"], (0, 4, 16))], "another offset"),
    ],
)
def test_a_wrong_argument_type_is_caught(emulated, kernel, arguments, message):
    with pytest.raises(DeviceFault, match=message):
        prepare(emulated, kernel, *arguments)


def test_a_buffer_of_the_wrong_type_is_caught(emulated):
    argument = mixed(["i4", "f8", "u8"])
    floats, doubles = (emulated.allocate((4,), np.dtype(dtype)) for dtype in ("f4", "f8"))
    argument["c"] = floats.address
    prepare(emulated, "take_struct", argument)
    argument["c"] = doubles.address
    with pytest.raises(DeviceFault, match="points to float64, where the kernel takes float32"):
        prepare(emulated, "take_struct", argument)
