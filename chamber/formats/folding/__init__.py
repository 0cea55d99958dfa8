"""The one step that takes a file's samples, at whatever angles, to a pattern on rings."""
