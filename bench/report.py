"""The settings of a run, and its table, JSON and chart."""

import contextlib
import importlib.metadata
import json
import os
import platform
import statistics
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gpuconn._devices.choice import gpu
from gpuconn._devices.limits import cpu_model
from gpuconn._devices.threads import thread_count

Row = dict[str, Any]
_PACKAGES = (
    "gpuconn",
    "numpy",
    "scipy",
    "igraph",
    "networkit",
    "rustworkx",
    "pandas",
    "pyarrow",
    "mpi4py",
)
_COLOURS = ("#3572a5", "#8fb8de", "#e0a030")
_CHARTED = {
    "strong": ("Strong components", "SciPy"),
    "weak": ("Weak components", "SciPy"),
    "points": ("Articulation points", "igraph"),
}


@dataclass(frozen=True)
class Settings:
    n: int
    repeats: int
    shapes: list[str]
    files: list[str]
    output: Path
    scratch: Path
    real_graphs: tuple[Path, ...] = ()


def target(value: float, least: float | None = None, most: float | None = None) -> Row:
    limits = [
        f"{sign} {limit:,}" for sign, limit in (("≥", least), ("≤", most)) if limit is not None
    ]
    is_met = (least is None or value >= least) and (most is None or value <= most)
    return {"target": ", ".join(limits), "met": is_met} if limits else {}


def gpu_model() -> str | None:
    try:
        return gpu().model
    except RuntimeError:
        return None


def machine() -> Row:
    facts: Row = {
        "cpu": cpu_model(),
        "cores": os.cpu_count(),
        "threads": thread_count(),
        "gpu": gpu_model() or "none",
        "python": platform.python_version(),
    }
    for package in _PACKAGES:
        with contextlib.suppress(importlib.metadata.PackageNotFoundError):
            facts[package] = importlib.metadata.version(package)
    return facts


def _cell(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "**no**"
    if isinstance(value, float):
        return (
            f"{value:,.0f}" if value >= 100 else f"{value:.1f}" if value >= 10 else f"{value:.2f}"
        )
    return f"{value:,}" if isinstance(value, int) else str(value).replace("|", "\\|")


def table(rows: list[Row]) -> str:
    keys = sorted(
        {key: None for row in rows for key in row}, key=lambda key: key in ("target", "met")
    )
    lines = [
        keys,
        ["---"] * len(keys),
        *([_cell(row.get(key, "")) for key in keys] for row in rows),
    ]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)


def _draw(suites: dict[str, list[Row]], facts: Row, path: Path) -> None:
    """Real graphs above, with a bar for each order, and the synthetic shapes below."""
    from matplotlib.figure import Figure

    charted = [suites[name] for name in ("real", "speed") if suites.get(name)]
    figure = Figure(figsize=(12, 4 * len(charted)), layout="constrained")
    for rows, panels in zip(charted, figure.subplots(len(charted), 3, squeeze=False), strict=True):
        for axes, (problem, (title, peer)) in zip(panels, _CHARTED.items(), strict=True):
            chosen = [row for row in rows if row["problem"] == problem and "cpu ms" in row]
            names = list(dict.fromkeys(row["graph"] for row in chosen))
            orders = list(dict.fromkeys(row.get("order") for row in chosen))
            height = 0.84 / len(orders)
            for k, (order, colour) in enumerate(zip(orders, _COLOURS, strict=False)):
                ratios = [row["ratio"] for row in chosen if row.get("order") == order]
                places = [i + (k + 0.5) * height - 0.42 for i in range(len(ratios))]
                bars = axes.barh(places, ratios, height, color=colour, label=order)
                axes.bar_label(bars, fmt="%.1f", padding=2, fontsize=8)
            axes.set_yticks(range(len(names)), [name.replace("$", r"\$") for name in names])
            axes.axvline(1, color="black", linewidth=0.8)
            every = [row["ratio"] for row in chosen]
            summary = f"least {min(every):.2f}, mean {statistics.geometric_mean(every):.1f}"
            axes.set(title=f"{title}\n{summary}", xlabel=f"times faster than {peer}")
            axes.margins(x=0.14, y=0.02)
            axes.invert_yaxis()
            if len(orders) > 1 and axes is panels[0]:
                axes.legend(fontsize=8)
    figure.suptitle(f"CPU device, cold, {facts['threads']} threads on {facts['cpu']}")
    figure.savefig(path, dpi=90)


def save(output: Path, suite: str, rows: list[Row]) -> None:
    """Adds one suite to the results that the folder holds, if they come from this machine."""
    path, facts = output / "results.json", machine()
    earlier = json.loads(path.read_text()) if path.exists() else {}
    suites = (earlier["suites"] if earlier.get("machine") == facts else {}) | {suite: rows}
    path.write_text(json.dumps({"machine": facts, "suites": suites}, indent=1) + "\n")
    sections = {"machine": [facts], **suites}
    text = "\n\n".join(f"## {name}\n\n{table(part)}" for name, part in sections.items() if part)
    (output / "results.md").write_text(text + "\n", "utf-8")
    if rows and suite in ("real", "speed"):
        _draw(suites, facts, output / "speed.png")
