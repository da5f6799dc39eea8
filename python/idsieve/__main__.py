"""The `idsieve` command."""

import signal
import sys

from idsieve._native import run_command


def main() -> int:
    # Python's own handler would wait for the command to return.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    # The work is done in other processes. With -m, they would import from the current folder.
    program = [sys.executable, __file__] if sys.executable else []
    try:
        return run_command(["idsieve", *sys.argv[1:]], program)
    # A panic is no Exception. Uncaught, it would exit with 1, which means that a rule failed.
    except BaseException as error:
        print(f"error: internal error: {error}", file=sys.stderr)
        return 2


if __name__ == "__main__":
    sys.exit(main())
