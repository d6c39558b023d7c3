"""Puts an instance where the kernels can read it."""

from __future__ import annotations

from collections.abc import Iterable

from gpu_aco.backends.device import Device
from gpu_aco.backends.launch import Defines, Program
from gpu_aco.solvers.common.instance.geometry import NORMS, tree_boxes
from gpu_aco.solvers.common.instance.model import Instance


def cost_build(instance: Instance) -> str:
    """The leanest build of kernels/common/costs.cuh that serves the instance."""
    if instance.fixed is None and instance.matrix is not None:
        return "MATRIX_COSTS"
    plane = instance.geometry is not None and instance.geometry.is_plane
    return (
        "PLANE_COSTS" if plane and instance.fixed is None and instance.hub < 0 else "GENERAL_COSTS"
    )


def program_for(
    device: Device, paths: Iterable[str], instance: Instance, defines: Defines | None = None
) -> Program:
    """A program whose scope holds the fields of `Costs` and `Precedences`."""
    program = Program(device, paths, cost_build(instance), defines)
    geometry = instance.geometry
    boxes = tree_boxes(geometry.points, instance.hub) if geometry else None
    offsets, nodes = instance.precedences.lists() if instance.precedences else (None, None)
    program.scope.update(
        n=instance.n,
        hub=instance.hub,
        directed=instance.directed,
        matrix=program.constant(instance.matrix),
        fixed=program.constant(instance.fixed),
        points=program.constant(geometry.points if geometry else None),
        boxes=program.constant(boxes),
        leaves=0 if boxes is None else len(boxes) // 2,
        axes=geometry.points.shape[1] if geometry else 0,
        norm=NORMS[geometry.norm] if geometry else 0,
        radius=geometry.radius if geometry else 0,
        bias=geometry.bias if geometry else 0,
        round_up=geometry.round_up if geometry else 0,
        precedences={"offsets": program.constant(offsets), "nodes": program.constant(nodes)},
    )
    return program


def instance_bytes(instance: Instance) -> int:
    """An upper bound on what `program_for` allocates."""
    matrix = 0 if instance.matrix is None else instance.matrix.nbytes
    points = 0 if instance.geometry is None else 2 * instance.geometry.points.nbytes + 512
    pairs = 0 if instance.precedences is None else 2 * instance.precedences.pairs.nbytes
    return matrix + points + pairs + 16 * instance.n
