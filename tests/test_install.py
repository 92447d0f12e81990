import pytest

from scripts import install

LISTING = """\
:env:.index-url='https://mirror.example/simple'
download.index-url='https://other.example/simple'
global.extra-index-url='file:///a\\nfile:///b'
global.index-url='https://old.example/simple'
install.no-index='false'
"""


def test_uv_is_told_the_index_that_pip_would_use():
    assert install.uv_flags(install.settings_in(LISTING)) == [
        "--default-index=https://mirror.example/simple",
        "--index=file:///a",
        "--index=file:///b",
    ]


@pytest.fixture
def commands(tmp_path, monkeypatch):
    """Runs nothing. A command that holds a word of `failing` fails."""

    def run(*command, **_):
        seen.append(command)
        return not failing & set(command)

    seen, failing = [], set()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(install, "run", run)
    monkeypatch.setattr(install, "pip_settings", dict)
    monkeypatch.setattr("sys.argv", ["install.py"])
    return seen, failing


def test_pip_takes_over_where_uv_fails(commands):
    seen, failing = commands
    failing.add("--excludes")
    install.main()
    assert seen[-1][: len(install.PIP)] == tuple(install.PIP) and "--editable" in seen[-1]


def test_only_an_unfinished_install_begins_afresh(commands):
    _, failing = commands
    install.main()
    (kept := install.VENV / "installed").touch()
    failing.add("--editable")
    with pytest.raises(SystemExit, match="run make again"):
        install.main()
    assert kept.exists() and install.UNFINISHED.exists()
    failing.clear()
    install.main()
    assert not kept.exists() and not install.UNFINISHED.exists()
