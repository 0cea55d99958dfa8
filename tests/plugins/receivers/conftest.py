import contextlib

import pytest

from tests.plugins.receivers.bench import Bench


@pytest.fixture
def make_bench():
    with contextlib.ExitStack() as stack:
        yield lambda *name, **more: stack.enter_context(contextlib.closing(Bench(*name, **more)))
