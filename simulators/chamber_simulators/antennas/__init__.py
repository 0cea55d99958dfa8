"""Antennas whose far field and total power are known exactly."""
