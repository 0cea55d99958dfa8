"""Runs an anechoic chamber: plans, drives, stores and analyses antenna pattern scans.

The names in __init__.pyi are loaded when first used, so that the command starts quickly.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
