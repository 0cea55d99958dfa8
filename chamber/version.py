"""The version of this installation, which every run records."""

from importlib.metadata import version

VERSION = version("anechoic-chamber")
