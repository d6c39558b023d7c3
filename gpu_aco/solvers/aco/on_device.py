"""The host's side of kernels/aco, the same for a GPU and for the CPU."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_aco.backends.declared import constant
from gpu_aco.backends.device import WARP_SIZE, Buffer, Device
from gpu_aco.backends.pacer import Pacer
from gpu_aco.rules import BEST_SO_FAR
from gpu_aco.solvers.aco.layout import Layout
from gpu_aco.solvers.aco.plan_walk import plan_limits
from gpu_aco.solvers.common.choices import chain_depth
from gpu_aco.solvers.common.instance.fleet import FleetInstance
from gpu_aco.solvers.common.instance.guidance import HeatMap
from gpu_aco.solvers.common.instance.model import Instance, Tour
from gpu_aco.solvers.common.instance.neighbours import nearest_neighbours
from gpu_aco.solvers.common.instance.on_device import program_for
from gpu_aco.solvers.common.interface import Floats, Lengths, State
from gpu_aco.solvers.common.preprocess.candidates import nearest_candidates
from gpu_aco.solvers.common.settings.parameters import Parameters

_FIRST_STEPS = 64  # in a launch, before the pacer has timed one
_NODES_AT_ONCE = constant("local_search/tours.cu", "NODES_AT_ONCE")
_NEIGHBOURS = {"tours": 8, "paths": 32, "plans": 20}  # that local search tries


class DeviceColony:
    def __init__(
        self,
        device: Device,
        instance: Instance,
        parameters: Parameters,
        runs: range,
        check: Callable[[], None],
    ) -> None:
        self._device, self._instance, self._parameters = device, instance, parameters
        self._check = check
        self._layout = layout = Layout(instance, parameters, len(runs), device.gpu)
        self._runs, self._rows = len(runs), len(runs) * instance.n
        self._group = 0 if device.gpu else layout.group(device.threads)
        self._kind = "plans" if instance.problem.fleet else "tours"
        self._improved = "paths" if instance.precedences else self._kind
        self._program = program = program_for(device, self._files(), instance)
        self._starts = instance.starts()
        listed = nearest_neighbours(instance, layout.listed, check) if layout.listed else None
        if listed is not None and instance.guidance:  # the nearest become the spare ones
            wanted = instance.guidance.candidates(instance, listed[:, : layout.columns])
            listed = np.hstack([wanted, listed])[:, : layout.listed]
        self.neighbours = None if listed is None else listed[:, : layout.columns]
        first_nodes = np.packbits(instance.first_nodes(), bitorder="little")
        first_nodes.resize(4 * layout.words, refcheck=False)

        self._buffers = program.allocate(layout.buffers())
        program.scope.update(
            {"waiting": None} | self._buffers | vars(parameters),
            lengths=self._buffers["scores"][0],
            originality=self._buffers["scores"][1],
            neighbours=program.constant(listed),
            open_at_start=program.constant(first_nodes.view(np.uint32)),
            starts=program.constant(self._starts),
            start_count=len(self._starts),
            listed=layout.listed,
            columns=layout.columns,
            stride=layout.stride,
            in_shared=False,
            interleaved=WARP_SIZE if layout.team == "Thread" else 1,
            per_tour=instance.arcs_per_tour,
            symmetric=instance.has_symmetric_trails,
            tours={"n": instance.tour_entries},
            first_run=runs.start,
            iteration=0,
            first_step=0,
            end_step=0,
        )
        if isinstance(instance, FleetInstance):
            program.scope["fleet"] = {
                name: program.constant(value) if isinstance(value, np.ndarray) else value
                for name, value in plan_limits(instance).items()
            }
        self._scores = np.empty((2, len(runs), parameters.ants), np.int64)
        if parameters.local_search != "none":
            count = min(_NEIGHBOURS[self._improved], instance.n - 1)
            by_team = "" if self._improved == "plans" else f"_by_{layout.team.lower()}"
            self._improve = program.kernel(
                f"improve_{self._improved}{by_team}",
                neighbours=nearest_candidates(program, instance, count, check),
                depth=chain_depth(parameters),
                first_node=0,
                end_node=0,
            )
            self._improve_pacer = Pacer(device, check, 1)

    def _files(self) -> list[str]:
        names = ["plans" if self._kind == "plans" else "construct"]
        names += ["acs" if self._parameters.pseudorandom else "weigh"]
        names += ["heuristic", "trails"] + ["originality"] * self._parameters.originality
        files = [f"aco/{name}.cu" for name in names]
        if self._parameters.local_search == "none":
            return files
        if self._instance.precedences:
            return ["local_search/paths.cu", *files]
        return [f"local_search/{self._kind}.cu", "preprocess/neighbours.cu", *files]

    def nearest_neighbour_tour(self, start: int = 0) -> tuple[Tour, int]:
        program, layout, entries = self._program, self._layout, self._instance.tour_entries
        tour, bits = program.zeros((entries,), np.int32), (layout.stride,)
        walk = program.kernel(
            "nearest_neighbour_plan" if self._kind == "plans" else "nearest_neighbour_tour",
            entries=tour,
            interleaved=1,
            open=program.zeros(bits, np.uint32),
            first_node=self._starts[start],
            listed=0 if self._instance.guidance else layout.listed,  # which must be nearest first
        )
        for first, end in Pacer(self._device, self._check, 1024).slices(1, entries):
            walk(1, first_step=first, end_step=end)
        return program.read(tour), int(program.read(self._buffers["scores"][0][0])[0])

    def begin(self, initial_trail: float) -> None:
        parameters, layout, kernel = self._parameters, self._layout, self._program.kernel
        self._program.scope["initial"] = initial_trail
        construct = "construct_plans" if self._kind == "plans" else "construct"
        if parameters.pseudorandom:
            # Its trails stay below 1 / L*, which is n C / L* times the initial one.
            self._program.scope["per_ceiling"] = 1 / (1024 * self._instance.n * initial_trail)
            self._weigh, self._construct = kernel("weigh_for_acs"), kernel(f"{construct}_acs")
        elif self._group:
            self._weigh = kernel("weigh")
            self._construct = kernel(
                "construct_by_group", all_ants=layout.all_ants, group=self._group
            )
        else:
            self._weigh = kernel("weigh")
            self._construct = kernel(
                f"{construct}_by_{layout.team.lower()}", in_shared=layout.bits_are_shared
            )
            self._construct.shared_words = layout.stride * layout.bits_are_shared
        if self._device.gpu:
            self._pacer = Pacer(self._device, self._check, _FIRST_STEPS)
        else:
            wave = 1 if parameters.pseudorandom else self._construct.wave
            self._pacer = Pacer(self._device, self._check, wave=wave)
        if parameters.originality:
            self._parts = layout.counting_parts(self._device.threads)
            self._count = kernel("count_arcs", parts=self._parts)
            self._score = kernel("score_originality", elite=parameters.ranks - 1)
        self._keep_best, self._evaporate = kernel("keep_best"), kernel("evaporate", keep=1)
        self._deposit, self._clamp = kernel("deposit", keep=1, count=0), kernel("clamp")
        self._trail_range, self._smooth = kernel("trail_range"), kernel("smooth")
        self._get, self._set = kernel("get_trails"), kernel("set_trails")
        self._copy_chosen = kernel("keep_best", best=self._buffers["chosen"])

        scale, guidance = self._instance.scale, self._instance.guidance
        heat = self._table(guidance.heuristic, 1) if guidance and guidance.heuristic else None
        compute_heuristic = kernel("compute_heuristic", heat=heat, **vars(scale))
        pacer = Pacer(self._device, self._check, 256, compute_heuristic.wave)
        for first, end in pacer.slices(0, self._instance.n):
            compute_heuristic(end, first)
        initial = np.full(self._runs, initial_trail)
        self.clamp(initial, initial)
        if guidance and guidance.initial_trails:
            scale_trails = kernel("scale_trails", shares=self._table(guidance.initial_trails, None))
            scale_trails(self._rows)
        if guidance:
            self._device.wait()  # before the tables are freed

    def _table(self, heat: HeatMap, axis: int | None) -> Buffer:
        table = heat.table(self._instance, self.neighbours, axis)
        if interface := getattr(table, "__cuda_array_interface__", None):
            return Buffer(interface["data"][0], table.shape, table.dtype, table)
        return self._program.constant(np.asarray(table))

    def build_tours(self, iteration: int) -> tuple[Lengths, NDArray[Any]]:
        self._weigh(self._rows)
        self._construct_tours(iteration)
        if self._parameters.local_search != "none":
            self._improve_tours()
        if self._parameters.originality:
            self._count(self._runs * self._parts)
            self._score(self._layout.all_ants)
        self._device.download(self._buffers["scores"], self._scores)
        return self._scores[0], self._scores[1]

    def _construct_tours(self, iteration: int) -> None:
        construct, slices = self._construct, self._pacer.slices
        ants, n, gpu = self._layout.all_ants, self._instance.tour_entries, self._device.gpu
        if self._parameters.pseudorandom:
            for first, end in slices(0, n + (self._kind == "tours")):
                construct(self._runs, iteration=iteration, first_step=first, end_step=end)
        elif self._group:
            for first, end in slices(0, -(-ants // self._group)):
                construct(end, first, iteration=iteration)
        elif gpu is None:
            for first, end in slices(0, ants):
                construct(end, first, iteration=iteration, first_step=1, end_step=n)
        else:
            # A GPU takes as long for one ant as for thousands, so launches are cut by steps.
            for ant in range(0, ants, construct.wave):
                for first, end in slices(1, n):
                    last = min(ant + construct.wave, ants)
                    construct(last, ant, iteration=iteration, first_step=first, end_step=end)

    def _improve_tours(self) -> None:
        ants, n = self._layout.all_ants, self._instance.n
        groups = -(-n // _NODES_AT_ONCE)
        if self._layout.gpu is None and groups == 1:
            for first, end in self._improve_pacer.slices(0, ants):
                self._improve(end, first, first_node=0, end_node=n)
            return
        for first, end in self._improve_pacer.slices(0, groups):
            end_node = min(end * _NODES_AT_ONCE, n)
            self._improve(ants, first_node=first * _NODES_AT_ONCE, end_node=end_node)

    def _write(self, name: str, values: Any) -> None:
        self._program.write(self._buffers[name], values)

    def keep_best(self, winners: NDArray[np.intp]) -> None:
        self._write("winners", winners)
        self._keep_best(self._runs)

    def evaporate(self, rho: float) -> None:
        self._evaporate(self._rows, keep=1 - rho)

    def deposit(self, ants: NDArray[np.intp], amounts: Floats, keep: float = 1.0) -> None:
        if ants.shape[1] > (most := self._parameters.ants + 1):  # more than the buffers hold
            self.deposit(ants[:, :most], amounts[:, :most], keep)
            return self.deposit(ants[:, most:], amounts[:, most:], keep)
        self._write("depositors", ants)
        self._write("amounts", amounts)
        self._deposit(self._runs, count=ants.shape[1], keep=keep)

    def clamp(self, low: Floats, high: Floats) -> None:
        self._write("limits", np.column_stack([low, high]))
        self._clamp(self._rows)

    def smooth(self, due: NDArray[np.bool_], gamma: float) -> None:
        self._write("due", due)
        self._trail_range(self._runs)
        self._smooth(self._rows, gamma=gamma)

    def trails(self, run: int) -> Floats:
        return self._program.read(self._buffers["trails"][run])

    def _pieces(self, cells: NDArray[np.intp]) -> Iterator[tuple[slice, int]]:
        """Uploads as many cells at a time as their buffer holds."""
        for first in range(0, len(cells), most := self._buffers["cells"].shape[0]):
            self._write("cells", piece := cells[first : first + most])
            yield slice(first, first + most), len(piece)

    def trails_at(self, cells: NDArray[np.intp]) -> Floats:
        trails = np.empty(len(cells))
        for piece, count in self._pieces(cells):
            self._get(count)
            self._device.download(self._buffers["values"], trails[piece])
        return trails

    def set_trails_at(self, cells: NDArray[np.intp], trails: Floats) -> None:
        for piece, count in self._pieces(cells):
            self._write("values", trails[piece])
            self._set(count)

    def tours(self, ants: NDArray[np.intp] | None) -> Tour:
        read, buffers = self._program.read, self._buffers
        n = buffers["best"].shape[1]
        if ants is None:
            rows = read(buffers["entries"]).reshape(-1, n, self._program.scope["interleaved"])
            tours: Tour = rows.swapaxes(1, 2).reshape(-1, n)
            return tours[: self._layout.all_ants].reshape(self._runs, -1, n)
        tours = np.repeat(read(buffers["best"])[:, None], ants.shape[1], axis=1)
        for column in np.flatnonzero((is_ant := ants != BEST_SO_FAR).any(axis=0)):
            self._write("winners", ants[:, column])
            self._copy_chosen(self._runs)
            np.copyto(tours[:, column], read(buffers["chosen"]), where=is_ant[:, column, None])
        return tours

    def best_tour(self, run: int) -> Tour:
        return self._program.read(self._buffers["best"][run])

    def set_best_tour(self, run: int, tour: Tour) -> None:
        self._program.write(self._buffers["best"][run], tour)

    def _saved(self) -> list[str]:
        return [name for name in ("trails", "counts", "best") if name in self._buffers]

    def state(self) -> State:
        return {name: self._program.read(self._buffers[name]) for name in self._saved()}

    def restore(self, state: State) -> None:
        for name in self._saved():
            self._write(name, state[name])
