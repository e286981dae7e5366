import pytest

import gpuconn


@pytest.fixture
def read(tmp_path):
    def read_bytes(data, name="graph", **options):
        (tmp_path / name).unlink(missing_ok=True)  # An earlier graph may still map it.
        (tmp_path / name).write_bytes(data.encode() if isinstance(data, str) else data)
        return gpuconn.read(tmp_path / name, **options)

    return read_bytes
