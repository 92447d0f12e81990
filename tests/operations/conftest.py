import shutil

import nbformat
import pytest

from tests.operations.support import arguments, export
from tests.support import SERVICE_TOML
from toolkit.cli import main
from toolkit.reporting import report


@pytest.fixture(scope="session")
def first_week(tmp_path_factory):
    home = tmp_path_factory.mktemp("weekly")
    (home / "inbox").mkdir()
    (home / "service.toml").write_text(SERVICE_TOML)
    (home / "inbox/z.csv").write_text(export(5))
    assert main(["weekly", *arguments(home, "--all")]) == 0
    (home / "inbox/a.csv").write_text(export(12, teu=25))
    return home


@pytest.fixture
def home(first_week, tmp_path):
    """The first week has its report, and the second week's export has arrived."""
    return shutil.copytree(first_week, tmp_path / "100% it's é")


@pytest.fixture
def blank_pages(monkeypatch):
    """Saves the seconds that a kernel takes, for tests that never open report.html."""
    monkeypatch.setattr(report, "execute", lambda *_: nbformat.v4.new_notebook())
