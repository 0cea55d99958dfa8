"""Figures and tables, built once for both the page and the report."""
