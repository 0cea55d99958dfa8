from tests.cli.conftest import command
from tests.views.browsers import browser

__all__ = ["browser", "command"]
