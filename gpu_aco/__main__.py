"""Runs the command as `python -m gpu_aco`."""

import sys

from gpu_aco.cli import main

if __name__ == "__main__":
    sys.exit(main())
