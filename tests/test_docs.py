"""The manual's examples run, and its lists are complete."""

import ast
import re
import shlex
from pathlib import Path

import nbformat
import pytest

import toolkit
from tests.support import sample
from toolkit.engines.settings import Settings, SettingsArguments
from toolkit.io.inputs.columns import BOOKING_COLUMNS, PATH_COLUMNS, RAILWAY_COLUMNS
from toolkit.io.inputs.services import parse_service
from toolkit.model.service import Service
from toolkit.studies.scenarios import changed_week, read_scenarios

CHECKOUT = Path(__file__).parent.parent
PAGES = {
    path: path.read_text(encoding="utf-8") for path in [CHECKOUT / "README.md", *CHECKOUT.glob("docs/*.md")]
}


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", PAGES[page], re.DOTALL)


def pages_with(language):
    return pytest.mark.parametrize(
        "page", sorted(p for p in PAGES if blocks(p, language)), ids=lambda p: p.name
    )


@pages_with("python")
def test_python_examples_run(page):
    names = {}
    for block in blocks(page, "python"):
        exec(block, names)
    assert names["toolkit"] is toolkit


@pages_with("sh")
def test_command_examples_run(page, railweek, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    railweek("init", ".")
    for line in "".join(blocks(page, "sh")).splitlines():
        code, text = railweek(*shlex.split(line)[1:])
        assert code == 0, text


def test_the_data_dictionary_is_valid_and_complete(tmp_path):
    page = CHECKOUT / "docs/data.md"
    service, scenarios = blocks(page, "toml")
    more = CHECKOUT / "docs/railway.md"
    corridor, railway = (parse_service("docs", text.encode()) for text in (service, *blocks(more, "toml")))
    assert corridor.model_fields_set | railway.model_fields_set == set(Service.model_fields)
    for table in (railway.bookings, railway.routes[0], railway.paths[0], railway.sets[0]):
        assert all(key in PAGES[page] + PAGES[more] for key in type(table).model_fields)
    assert all(f"`{column.name}`" in PAGES[page] for column in BOOKING_COLUMNS)
    assert all(f"`{column.name}`" in PAGES[more] for column in (*RAILWAY_COLUMNS, *PATH_COLUMNS))
    (tmp_path / "s.toml").write_text(scenarios)
    assert all(
        changed_week(sample(), each) != sample() for each in read_scenarios(tmp_path / "s.toml").values()
    )


def test_the_api_page_lists_exactly_the_public_names():
    listed = re.findall(r"^\| `(\w+)", PAGES[CHECKOUT / "docs/api.md"], re.MULTILINE)
    assert sorted(listed) == sorted(toolkit.__all__)
    assert all(callable(getattr(toolkit, name)) for name in listed)


def test_links_lead_somewhere():
    links = [page.parent / link for page, text in PAGES.items() for link in re.findall(r"\]\(([^)#]+)", text)]
    assert links and [link for link in links if not link.exists()] == []


@pytest.mark.parametrize("path", sorted(CHECKOUT.glob("notebooks/*.ipynb")), ids=lambda path: path.name)
def test_notebooks_have_parameters_and_no_outputs(path):
    cells = nbformat.read(path, 4).cells
    has_code = any(cell.cell_type == "code" for cell in cells)
    assert sum("parameters" in cell.metadata.get("tags", ()) for cell in cells) == has_code
    assert not any(cell.get("outputs") for cell in cells)
    assert not any("$$" in cell.source for cell in cells)  # an exported page cannot typeset it


def test_the_contents_page_lists_every_lesson_and_links_between_lessons_lead_somewhere():
    links = {
        path.name: set(re.findall(r"\]\(([\w-]+\.ipynb)\)", path.read_text(encoding="utf-8")))
        for path in CHECKOUT.glob("notebooks/*.ipynb")
    }
    assert links["contents.ipynb"] == {name for name in links if name[0].isdigit()}
    assert set().union(*links.values()) <= set(links)


def test_help_and_the_types_list_every_setting_of_solve():
    listed = dict(re.findall(r"^ +(\w+)=(\S+):", toolkit.solve.__doc__, re.MULTILINE))
    assert {name: ast.literal_eval(text) for name, text in listed.items()} == dict(Settings())
    assert SettingsArguments.__annotations__ == {
        k: field.annotation for k, field in Settings.model_fields.items()
    }


def test_the_maintainers_pages_name_only_files_that_exist():
    files = {"/" + path.relative_to(CHECKOUT).as_posix() for path in CHECKOUT.glob("[a-z]*/**/*.py")}
    pages = (PAGES[CHECKOUT / f"docs/{name}.md"] for name in ("architecture", "algorithms", "adding-a-rule"))
    named = {name for page in pages for name in re.findall(r"`([\w/]+\.py)`", page)}
    assert named and [name for name in named if not any(file.endswith(f"/{name}") for file in files)] == []
