"""A pytest plugin for NetworkX's own suite.

With fallback off, that suite gives up on a test as soon as it builds its graph with a function that
the backend lacks. Here those helpers run natively, and the backend's functions never do.
"""

import networkx as nx

from gpuconn._networkx import backend_info

OFFERED = set(backend_info()["functions"])
dispatched = set()
_through_backend = nx.utils.backends._dispatchable._convert_and_call_for_tests


def _call(self, backend, args, kwargs, **options):
    if self.name not in OFFERED:
        return self.orig_func(*args, **kwargs)
    assert not options.get("fallback_to_nx")
    dispatched.add(self.name)
    return _through_backend(self, backend, args, kwargs, **options)


nx.utils.backends._dispatchable._convert_and_call_for_tests = _call


def pytest_terminal_summary(terminalreporter):
    terminalreporter.write_line(f"never dispatched: {sorted(OFFERED - dispatched)}")
