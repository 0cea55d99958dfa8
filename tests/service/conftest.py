import pytest

from tests.service.benches import write_bench


@pytest.fixture
def home(tmp_path):
    return write_bench(tmp_path / "home")
