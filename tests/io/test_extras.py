import pytest

from gpuconn._messages import import_extra


def test_an_extra_that_is_installed_but_broken_names_the_cause(tmp_path, monkeypatch):
    (tmp_path / "broken_extra.py").write_text("raise ImportError('libexpat.so.1 is missing')")
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(ImportError, match=r"g.dot: .* fails to load: libexpat.so.1 is missing"):
        import_extra("g.dot", "broken_extra", "dot")
    with pytest.raises(ImportError, match="install gpuconn's dot extra"):
        import_extra("g.dot", "absent_extra", "dot")
