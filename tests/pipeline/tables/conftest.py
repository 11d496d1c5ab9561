"""The fixture that the tests of tables share."""

import pytest

from tests.pipeline.tables.samples import Reader


@pytest.fixture
def read(tmp_path):
    return Reader(tmp_path)
