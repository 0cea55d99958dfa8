"""Antenna models, the virtual range and instrument emulators."""
