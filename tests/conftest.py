import os

# The tests run side by side, so threads inside each would only fight over the cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _never_the_users_workspace(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("CHAMBER_HOME", str(tmp_path_factory.mktemp("default-home")))
