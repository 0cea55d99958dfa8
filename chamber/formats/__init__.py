"""Files to and from patterns."""
