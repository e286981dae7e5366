"""The `gpuconn` command."""

import os
import signal
import sys
from typing import NoReturn

import click

from .. import __version__
from . import cluster, decompose, dependencies, entities, outages, review, sweep, tools
from .errors import ERROR_STATUS, EXPECTED_ERRORS, describe, ending_signals, say


@click.group(
    commands=[
        *decompose.COMMANDS,
        outages.outages,
        *dependencies.COMMANDS,
        *tools.COMMANDS,
        cluster.cluster,
        review.review,
        sweep.sweep,
        entities.entities,
    ],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, prog_name="gpuconn")
def cli() -> None:
    """Exact graph connectivity, on a GPU or on the CPU.

    \b
    Examples:
      gpuconn scc web.txt.gz -o labels.csv
      gpuconn bridges roads.mtx --json
      gpuconn devices --check
    """


def _run() -> int:
    try:
        with cli.make_context("gpuconn", sys.argv[1:]) as context:
            status = cli.invoke(context)
        sys.stdout.flush()
        return status or 0
    except click.exceptions.Exit as done:
        return done.exit_code
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
    except click.ClickException as error:
        say(f"error: {error.format_message()}")
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    except BrokenPipeError:
        # Python would flush the closed stream again on its way out, and complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 128 + signal.SIGPIPE
    except EXPECTED_ERRORS as error:
        say(f"error: {describe(error)}")
    return ERROR_STATUS


def main() -> NoReturn:
    # As an exception, a signal lets a half-written output be removed. But a rank that exits in
    # good order leaves the rest waiting, so until it can end them, it must die of its signal.
    for number in ending_signals():
        if "--mpi" in sys.argv:
            signal.signal(number, signal.SIG_DFL)
        else:
            signal.signal(number, lambda number, _: sys.exit(128 + number))
    sys.exit(_run())
