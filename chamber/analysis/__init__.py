"""Patterns, and the figures computed from them."""
