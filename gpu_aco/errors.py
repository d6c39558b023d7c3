"""The errors that gpu-aco raises on purpose. Each message is one line, written for the user."""


class GpuAcoError(Exception):
    """The base of every error below."""

    exit_code = 1


class InputError(GpuAcoError, ValueError):
    """A file, an array or an option is wrong."""

    exit_code = 2


class BackendError(GpuAcoError, RuntimeError):
    """A backend cannot run here, or has run out of memory."""


class NoTourError(GpuAcoError):
    """The search found no tour that avoids the forbidden arcs."""

    exit_code = 3
