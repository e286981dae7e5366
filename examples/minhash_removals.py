"""Turns the `.dups` files of datatrove's MinHash stage into the `.remove` files of its next one.

Usage: python minhash_removals.py DUPS_FOLDER REMOVE_FOLDER

A `.dups` file has rows of four little-endian uint32: a file, a document, and the file and document
that it matches. `000007.remove` lists the documents to drop from file 7, sorted.
"""

import sys
from pathlib import Path

import numpy as np
import pyarrow as pa

import gpuconn

COLUMNS = ["file_l", "document_l", "file_r", "document_r"]
INDEX = 2**32 - 1  # As both the file and the document, it stands for an index of earlier data.


def read_matches(folder: Path) -> pa.RecordBatchReader:
    """One file at a time."""
    files = (np.fromfile(path, "<u4").reshape(-1, 4) for path in sorted(folder.glob("*.dups")))
    batches = (pa.record_batch(list(rows.T), COLUMNS) for rows in files)
    return pa.RecordBatchReader.from_batches(
        pa.schema(dict.fromkeys(COLUMNS, pa.uint32())), batches
    )


def write_removals(dups: Path, output: Path) -> None:
    clusters = gpuconn.cluster_pairs(read_matches(dups), COLUMNS[:2], COLUMNS[2:])
    ids, names = (
        np.stack([part.to_numpy() for part in clusters[column].flatten()], axis=1)
        for column in ("id", "cluster")
    )
    # A cluster keeps the document that it is named by, unless the index has a copy already.
    is_index = (ids == INDEX).all(axis=1)
    is_indexed = (names[:, None] == names[is_index]).all(axis=2).any(axis=1)
    dropped = ids[~is_index & (is_indexed | (ids != names).any(axis=1))]
    dropped = dropped[np.lexsort(dropped.T[::-1])]
    output.mkdir(parents=True, exist_ok=True)
    files, starts = np.unique(dropped[:, 0], return_index=True)
    for file, documents in zip(files, np.split(dropped[:, 1], starts[1:]), strict=False):
        documents.astype("<u4").tofile(output / f"{file:06d}.remove")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    write_removals(Path(sys.argv[1]), Path(sys.argv[2]))
