"""The `turnaj` command."""

import signal
import sys

from . import _native


def main() -> None:
    """Runs the command line with this process's arguments, and exits with its status."""
    # Python's own handler would wait for the command to end.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.exit(_native.command(["turnaj", *sys.argv[1:]]))


if __name__ == "__main__":
    main()
