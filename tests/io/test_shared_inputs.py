"""The folder of files that people have reported, where a machine has it."""

import json
import re

import pytest
from support import reported_files


@pytest.mark.parametrize("row", list(reported_files()), ids=lambda row: row["file"])
def test_the_answer_is_right_or_the_doubt_is_named(row, command):
    done = command(*row["arguments"], "--json")
    facts = json.loads(done.stdout or "{}")
    is_right = [str(facts.get(key)) for key in ("vertices", "count")] == [
        row["vertices"],
        row["count"],
    ]
    said = done.stderr.replace(row["arguments"][1], "")
    assert is_right or (row["or_say"] and re.search(row["or_say"], said)), said
