import pytest

from tests.io.edited_plans import Desk, corridor


@pytest.fixture
def desk(tmp_path):
    return lambda plan=corridor, form="xlsx": Desk(plan(), form, tmp_path)
