"""`gpu-aco template`."""

import os
from typing import Annotated

import typer

from gpu_aco.cli.console import say
from gpu_aco.errors import InputError


def template(
    file: Annotated[str, typer.Argument(metavar="FILE", help="A new .xlsx file.")],
) -> None:
    """Write a workbook of orders and vehicles to fill in."""
    from gpu_aco.atomic import check_writable, write_atomically
    from gpu_aco.io.tables import template as workbook

    if not file.lower().endswith(".xlsx"):
        raise InputError(f"{file}: a template is a workbook, so its name must end in .xlsx")
    if os.path.lexists(file):
        raise InputError(f"{file} exists, and may hold your orders: give another name")
    check_writable(file)
    write_atomically(file, workbook.template())
    say(f"Fill in {file}, and run: gpu-aco solve {file} --speed 35 --output plan.xlsx\n")
