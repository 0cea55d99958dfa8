from tests.views.browsers import browser

__all__ = ["browser"]
