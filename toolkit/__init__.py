"""Railweek plans a week of container trains. These names are the public API; docs/api.md describes them."""

from importlib import import_module
from typing import Any

# Each loads on first use, so that the command starts quickly.
_HOMES = {
    "Week": "model.week",
    "InputError": "model.findings",
    "load_week": "io.inputs.loading",
    "week_from_frames": "io.inputs.loading",
    "generate_week": "io.generator",
    "sample": "io.bundled",
    "Result": "solving.result",
    "solve": "solving.solve",
    "check_plan": "solving.solve",
    "explain": "analysis.reasons",
    "contradictions": "analysis.problems",
    "where_fits": "analysis.room",
    "replan": "analysis.replanning",
    "compare": "analysis.comparison",
    "sweep": "analysis.comparison",
    "trade_off": "analysis.comparison",
    "experiment": "analysis.experiments",
    "save_plan": "reporting.plan_files",
    "write_report": "reporting.report",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("railweek")
    if name not in _HOMES:
        raise AttributeError(f"module 'toolkit' has no attribute {name!r}")
    return getattr(import_module(f"toolkit.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
