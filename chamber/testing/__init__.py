"""The kit for testing automation and drivers."""
