"""Starts the `gpuconn` command."""

import signal


def main() -> None:
    # Until the command has its own handlers, Ctrl-C ends it at once, with no traceback.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    from . import _cli

    _cli.main()


if __name__ == "__main__":
    main()
