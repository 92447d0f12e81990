import re

import nbformat
import pytest
from markupsafe import Markup

from toolkit.reporting import report, sections


@pytest.fixture
def shown(monkeypatch):
    """The text that one of a report's sections displays."""

    def text_of(show):
        parts = []
        monkeypatch.setattr(sections, "display", lambda *more: parts.extend(more))
        show()
        html = "".join(part for part in parts if isinstance(part, str))
        return Markup(re.sub(r"(?s)<(style|script)>.*?</\1>", "", html)).striptags()

    return text_of


@pytest.fixture
def blank_pages(monkeypatch):
    """Saves the seconds that a kernel takes, for tests that never open report.html."""
    monkeypatch.setattr(report, "execute", lambda *_: nbformat.v4.new_notebook())
