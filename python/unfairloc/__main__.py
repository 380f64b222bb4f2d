"""The process behind ``unfairloc`` and ``python -m unfairloc``."""

import os
import sys

from unfairloc.cli import main
from unfairloc.follower.milp.clock import winding_down


def run() -> None:
    """Runs the command. It does not wait for a HiGHS solve that nobody needs any more."""
    try:
        main(prog_name="unfairloc")
    except SystemExit as ending:
        if not winding_down():
            raise
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(ending.code if isinstance(ending.code, int) else 1)


if __name__ == "__main__":
    run()
