"""The `gpu-aco` command. It parses and prints, and leaves all the work to the library.

Its modules import NumPy and the library inside their functions, so that `--help` is quick.
"""

import atexit
import copy
import gc
import os
import sys
import time
from collections.abc import Sequence
from typing import Annotated

import typer

import gpu_aco
from gpu_aco.cli import check, generate, solve, study, template
from gpu_aco.cli.batch import command as batch
from gpu_aco.cli.console import INTERRUPTED, abort_on_signals, say, warn
from gpu_aco.cli.declare import SectionedHelp
from gpu_aco.cli.doctor import command as doctor
from gpu_aco.cli.serve import command as serve
from gpu_aco.errors import GpuAcoError, InputError
from gpu_aco.spelling import as_flag, spelling_options

app = typer.Typer(
    add_completion=False,
    rich_markup_mode=None,  # importing Rich would double the time of --help
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
app.command(cls=SectionedHelp, epilog=solve.EXAMPLES)(solve.solve)
app.command(cls=SectionedHelp, epilog=batch.EXAMPLES)(batch.batch)
app.command(cls=SectionedHelp)(check.check)
app.command()(template.template)
app.command()(generate.generate)
app.command(cls=SectionedHelp, epilog=study.EXAMPLES)(study.study)
app.command(cls=SectionedHelp, epilog=serve.EXAMPLES)(serve.serve)
app.command()(doctor.doctor)

_OBJECTS_BETWEEN_COLLECTIONS = 100_000  # fewer would slow the imports, and more keep garbage longer

# Typer does not export this class, and its home differs between versions.
_UsageError: type[Exception] = typer.BadParameter.__mro__[1]


def _show_version(asked: bool) -> None:
    if asked:
        say(f"gpu-aco {gpu_aco.__version__}\n")
        raise typer.Exit


@app.callback()
def _root(
    context: typer.Context,
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version and exit.")
    ] = False,
) -> None:
    """Solve travelling salesman, sequential ordering and vehicle routing problems."""
    context.obj = time.monotonic()  # time limits count from here, before options are parsed


@spelling_options(as_flag)
def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command and return its exit code. Each failure is one line on standard error."""
    if arguments is None:  # run as a program, where nearly every object lives until the exit
        gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
        atexit.register(gc.freeze)
    arguments = list(sys.argv[1:] if arguments is None else arguments) or ["--help"]
    # Nothing multiplies matrices, and idle BLAS threads would take cores from the search.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    command = typer.main.get_command(_narrowed_to(arguments[0]))
    try:
        with abort_on_signals():
            code = command.main(arguments, prog_name="gpu-aco", standalone_mode=False)
    except _UsageError as error:
        return _fail(f"{error.format_message()} (see --help)", InputError.exit_code)  # type: ignore[attr-defined]
    except GpuAcoError as error:
        return _fail(str(error), error.exit_code)
    except KeyboardInterrupt:
        return INTERRUPTED
    except MemoryError:
        return _fail("out of memory", 1)
    except OSError as error:
        return _fail(str(error), 1)
    except Exception as error:
        if os.environ.get("GPU_ACO_DEBUG"):
            raise
        return _fail(f"unexpected {error!r}: set GPU_ACO_DEBUG=1 for a traceback to report", 1)
    return code if isinstance(code, int) else 0


def _narrowed_to(word: str) -> typer.Typer:
    """The app with only the command of that name, if there is one, since each is slow to set up."""
    commands, narrowed = app.registered_commands, copy.copy(app)
    named = [one for one in commands if one.callback and one.callback.__name__ == word]
    narrowed.registered_commands = named or commands
    return narrowed


def _fail(message: str, code: int) -> int:
    warn(f"error: {message}")
    return code
