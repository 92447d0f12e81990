"""Outputs are written whole or not at all, and drafts do not outlive their runs."""

import errno
import os
import subprocess
import sys
from pathlib import Path

import pytest

from toolkit.io.files import write_files

HOLD_A_DRAFT = """
import pathlib, sys
from toolkit.io.drafts import draft_in
with draft_in(pathlib.Path(sys.argv[1])) as draft:
    print(draft, flush=True)
    input()
"""


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize("locked", ["a.csv", "b.csv", "c.json"])
def test_a_file_that_cannot_be_replaced_leaves_every_old_file(tmp_path, monkeypatch, locked):
    old = dict.fromkeys(("a.csv", "b.csv", "c.json"), b"old")
    write_files(tmp_path, old)
    replace = Path.replace

    def as_on_windows(source, target):
        if target.name == locked:
            raise PermissionError(errno.EACCES, "Access is denied")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    with pytest.raises(OSError, match=f"{locked}: It could not be written .* open in Excel"):
        write_files(tmp_path, dict.fromkeys(("extra.csv", *old), b"new"))
    assert contents(tmp_path) == old


def test_a_full_disk_is_named_in_words(tmp_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match="The disk is full") as caught:
        write_files(tmp_path, {"plan.csv": b"new"})
    assert str(caught.value).startswith(f"{tmp_path / 'plan.csv'}: ") and not contents(tmp_path)


def test_a_draft_lasts_as_long_as_its_run_and_no_longer(tmp_path):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", HOLD_A_DRAFT, tmp_path], **pipes) as run:
        draft = Path(run.stdout.readline().strip())
        write_files(tmp_path, {"plan.csv": b"first"})
        assert draft.parent == tmp_path and draft.is_dir()
        run.kill()
    write_files(tmp_path, {"plan.csv": b"second"})
    assert contents(tmp_path) == {"plan.csv": b"second"}


def test_the_first_releases_drafts_are_cleared_and_the_users_files_are_not(tmp_path):
    (tmp_path / f".draft-weekly-{'a' * 32}/inputs").mkdir(parents=True)
    (tmp_path / f".draft-{'b' * 32}").write_text("half")
    (tmp_path / ".draft-letter").write_text("mine")
    write_files(tmp_path, {"plan.csv": b"new"})
    assert contents(tmp_path) == {".draft-letter": b"mine", "plan.csv": b"new"}
