"""The vpype command `acosort`. vpype imports this file whenever it starts, so it loads little."""

import click
import numpy as np
import vpype
import vpype_cli

import gpu_aco


@click.command()
@click.option("-f", "--no-flip", is_flag=True, help="Never reverse a line.")
@click.option(
    "-t",
    "--time-limit",
    type=vpype_cli.FloatType(),
    help="Seconds for each layer. Default: an effort that suits its size.",
)
@click.option("-s", "--seed", type=vpype_cli.IntegerType(), help="Random if not given.")
@vpype_cli.layer_processor  # type: ignore[untyped-decorator]
def acosort(
    lines: vpype.LineCollection, no_flip: bool, time_limit: float | None, seed: int | None
) -> vpype.LineCollection:
    """Sort lines to shorten the pen-up travel, with gpu-aco.

    It takes the place of `linesort`. It also chooses where each closed line begins.
    """
    if len(lines) < 2:
        return lines
    strokes = [np.column_stack([line.real, line.imag]) for line in lines]
    try:
        problem = gpu_aco.Problem.from_strokes(strokes, flip=not no_flip)
        result = gpu_aco.solve(problem, time_limit=time_limit, seed=seed)
    except gpu_aco.GpuAcoError as error:
        raise click.ClickException(str(error)) from None
    for note in result.notes:
        click.echo(f"acosort: {note}", err=True)
    return lines.clone([stroke.points @ [1, 1j] for stroke in result.strokes])


vars(acosort)["help_group"] = "Plugins"
