"""Files as people save them, each with its command and its right answer."""

import json
import re

import pytest
from support import reported_files

# Where a file could be read in two ways, a note or an error names the flags that give the answer.
REMEDIES = {
    "cell_list_semicolon.csv": "--list-separator ;",
    "colon_pairs.txt": "--format make",
    "gephi.csv": "--undirected",
    "neighbours.txt": "--format adjlist",
    "placeholder_keys.csv": "--max-key-rows 1",
    "rectangle.npy": "--bipartite",
    "says_undirected.txt": "--undirected",
    "two_datasets.csv": (
        "--source source_dataset_l+unique_id_l --target source_dataset_r+unique_id_r"
    ),
    "two_tables.csv": "--bipartite",
    "king_across.kin0": "--source FID1+ID1 --target FID2+ID2",
    "plink_family.genome": "--source IID1 --target IID2",
}
# These are refused, with a message that says what they are.
REFUSED = {"package_tree.json", "tree_cargo.txt", "versioned"}
# No flag can recover what these have lost, so a note names the doubt.
DAMAGED = {"spaced_names.txt", "uncached_formula.xlsx"}


def answer(done):
    facts = json.loads(done.stdout or "{}")
    return [str(facts.get(key)) for key in ("vertices", "count")]


@pytest.mark.parametrize("row", list(reported_files()), ids=lambda row: row["file"])
def test_the_answer_is_right(row, command):
    done = command(*row["arguments"], "--json")
    expected, said = [row["vertices"], row["count"]], done.stderr.replace(row["arguments"][1], "")
    if row["file"] in {*REFUSED, *DAMAGED, *REMEDIES} or not row["vertices"]:
        assert re.search(row["or_say"], said), said
        assert done.returncode == 2 or row["file"] not in REFUSED
    if row["file"] in REMEDIES:
        done = command(*row["arguments"], *REMEDIES[row["file"]].split(), "--json")
    if row["vertices"] and row["file"] not in REFUSED | DAMAGED:
        assert answer(done) == expected, said
