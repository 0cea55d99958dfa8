"""The daemon: queue, schedules, HTTP API and live page."""
