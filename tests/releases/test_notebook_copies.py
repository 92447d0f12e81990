"""Users' copies of an earlier release's notebooks still run. Each numbered folder is frozen."""

from pathlib import Path

import pytest

import toolkit
from tests.lessons.running import run_lesson
from toolkit.engines.hybrid import engine

COPIES = sorted(Path(__file__).parent.glob("*/*.ipynb"))
TINY = {"week_folder": str(toolkit.sample("tiny"))}
QUICKER = {
    "00-start-here": TINY,
    "02-search-trace": TINY,
    "03-refinement-gains": TINY,
    "05-tuning": TINY,
    "06-experiments": TINY | {"seeds": 2},
    "07-engines": TINY,
    "09-what-if": TINY | {"scenarios_file": "scenarios.toml"},
    "report": TINY,
}


@pytest.fixture(autouse=True)
def brief_searches(monkeypatch, tmp_path):
    """The notebooks fix their own effort, and here only their calls are on trial."""
    search = engine.solve_hybrid

    def briefly(problem, start, settings, control):
        return search(problem, start, settings.model_copy(update={"effort": 0.001}), control)

    monkeypatch.setattr(engine, "solve_hybrid", briefly)
    monkeypatch.chdir(tmp_path)
    Path("scenarios.toml").write_text('[[scenario]]\nname = "Lighter trains"\ntrain.min_load = 30\n')


@pytest.mark.parametrize("path", COPIES, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_a_copy_runs_to_its_end(path):
    lesson = run_lesson(path, **QUICKER.get(path.stem, {}))
    assert lesson.text and lesson.charts
