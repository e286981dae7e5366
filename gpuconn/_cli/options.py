"""The arguments and flags that several commands share."""

import re
from collections.abc import Callable
from typing import Any

import click

from .._api.queries import CONNECTIONS
from .._devices import MAX_VERTICES
from .._devices.threads import MAX_THREADS
from .._tables.files import FORMATS

Decorator = Callable[[Any], Any]


def _all(*decorators: Decorator) -> Decorator:
    def apply(command: Any) -> Any:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return apply


def _byte_count(size: str) -> int:
    found = re.fullmatch(r"(\d{1,15}(?:\.\d+)?) ?(?:([KMGT])I?)?B?", size.upper())
    if found is None:
        raise ValueError(f"{size!r} is no size, such as 500M or 4G")
    return min(int(float(found[1]) * 1024 ** " KMGT".index(found[2] or " ")), 2**62)


def _number(text: str) -> float:
    """An integer stays one, as it does in the names of its columns."""
    return int(text) if text.lstrip("-").isdecimal() else float(text)


def _refuse_mpi(context: click.Context, _: click.Parameter, is_given: bool) -> None:
    if is_given:
        raise click.UsageError(
            f"{context.info_name} does not go with --mpi; it runs on one machine"
        )


pairs = _all(
    click.option("--score", metavar="COLUMN", help="The pairs' scores."),
    click.option("--distance", metavar="COLUMN", help="Their distances, in place of scores."),
    click.option(
        "--threshold",
        "thresholds",
        type=_number,
        multiple=True,
        metavar="X",
        help="A pair joins if its score is at least this, or its distance at most this. "
        "cluster takes several.",
    ),
    click.option(
        "--records", metavar="FILE", help="All the records, so that unmatched ones are kept."
    ),
    click.option("--id", metavar="COLUMN", help="The ids of the records."),
    click.option(
        "--previous", metavar="FILE", help="An earlier result, whose clusters keep their names."
    ),
)
ranked_pairs = _all(
    click.option(
        "--max-size",
        type=click.IntRange(1),
        metavar="N",
        help="Split the clusters of more than N ids at a stricter threshold.",
    ),
    click.option(
        "--one-to-one", is_flag=True, help="A cluster holds at most one record of each table."
    ),
    click.option(
        "--one-per",
        multiple=True,
        metavar="TABLE",
        help="The same, for this table alone. May be repeated.",
    ),
    click.option(
        "--drop-ties",
        is_flag=True,
        help="First drop the pairs in which a record has two equally good partners.",
    ),
)
parsing = _all(
    click.option(
        "--format",
        type=click.Choice(FORMATS),
        metavar="NAME",
        help=f"Do not tell the format by content, but use one of: {', '.join(FORMATS)}.",
    ),
    click.option(
        "--header/--no-header", default=None, help="Whether the first row names the columns."
    ),
    click.option(
        "--delimiter", metavar="CHAR", help="One character, 'tab', or 'space' for runs of blanks."
    ),
    click.option("--encoding", metavar="NAME", help="The text encoding, such as cp1250."),
    click.option(
        "--comments/--no-comments",
        default=None,
        help="Whether every line that begins with # or % is a comment.",
    ),
    click.option("--quotes/--no-quotes", default=None, help='Whether " encloses a cell.'),
    click.option("--member", metavar="NAME", help="The file in an archive, or a workbook's sheet."),
    click.option(
        "--list-separator", metavar="TEXT", help="What parts the items of a list in one cell."
    ),
    click.option(
        "--allow-missing", is_flag=True, help="Let a row with one empty end give a lone vertex."
    ),
)
table_reading = _all(
    click.option(
        "--source",
        metavar="COLUMN",
        help="Where edges start: a name, or a number from 1; a+b is a composite id.",
    ),
    click.option("--target", metavar="COLUMN", help="Where edges end."),
    click.option(
        "--bipartite",
        is_flag=True,
        help="The two columns number different tables, so left 7 is not right 7.",
    ),
    parsing,
)
reading = _all(
    table_reading,
    click.option("--undirected", is_flag=True, help="Let every edge lead both ways."),
    click.option(
        "--multigraph", is_flag=True, help="Count each row as an edge: a doubled one is no bridge."
    ),
    click.option(
        "--num-vertices",
        type=click.IntRange(0, MAX_VERTICES),
        metavar="N",
        help="Take an edge list's ids as positions from 0 to N - 1, not as names.",
    ),
    click.option(
        "--vertices", metavar="FILE", help="All the vertices, so that isolated ones count."
    ),
    click.option("--drop-zeros", is_flag=True, help="Leave out a matrix's stored zeros."),
)
threads = click.option(
    "--threads",
    type=click.IntRange(1, MAX_THREADS),
    metavar="N",
    help="CPU threads. [default: all]",
)
as_json = click.option(
    "--json", "as_json", is_flag=True, help="Print the summary as one JSON object."
)
device = click.option(
    "--device", default="auto", show_default=True, metavar="NAME", help="cpu, cuda, cuda:N or auto."
)
table_files = _all(
    click.argument("file"), click.argument("more_files", nargs=-1, metavar="[FILE]...")
)
graph_input = _all(
    click.argument("file"),
    click.argument("targets_file", required=False, metavar=""),
    click.argument("more_files", nargs=-1, metavar="[FILE]..."),
    as_json,
    device,
    threads,
    reading,
)
formula_guard = click.option(
    "--formula-guard/--no-formula-guard",
    default=True,
    help="In CSV and TSV, put ' before text that a spreadsheet would run. [default: on]",
)
table_output = _all(
    click.option(
        "-o",
        "--output",
        metavar="FILE",
        help="Write the result as .csv, .tsv, .parquet or .npy; - is CSV on standard output.",
    ),
    formula_guard,
)
graph_output = _all(
    click.option(
        "--keep-columns", is_flag=True, help="From a table to a table, copy the rows whole."
    ),
    formula_guard,
)
plot = click.option("--plot", metavar="FILE.png", help="Draw the distribution of the sizes.")
one_machine = click.option(
    "--mpi", is_flag=True, hidden=True, expose_value=False, callback=_refuse_mpi
)
mpi = _all(
    click.option(
        "--mpi",
        is_flag=True,
        help="Share the work among the ranks of mpiexec; -o is then a Parquet folder.",
    ),
    click.option(
        "--wait-limit",
        type=click.FloatRange(0, min_open=True),
        metavar="SECONDS",
        help="With --mpi, end the job if a rank waits this long for the others.",
    ),
)
rank_memory = click.option(
    "--rank-memory",
    type=_byte_count,
    metavar="SIZE",
    help="With --mpi, what a rank may use, such as 4G. [default: its share of the node]",
)
connection = click.option(
    "--connection", type=click.Choice(CONNECTIONS), default="weak", show_default=True
)


def components(methods: tuple[str, ...]) -> Decorator:
    return _all(
        table_output,
        click.option(
            "--method",
            "--algorithm",
            "method",
            type=click.Choice(methods),
            default="auto",
            show_default=True,
        ),
        click.option(
            "--seed",
            type=click.IntRange(0),
            metavar="N",
            help="For random choices. It never changes the labels.",
        ),
        click.option(
            "--sources",
            type=click.IntRange(0),
            metavar="K",
            help="Sources a round for --method partition; 0 turns its Partition step off.",
        ),
        click.option("--verify", is_flag=True, help="Check the answer against SciPy."),
        plot,
        mpi,
        graph_input,
    )
