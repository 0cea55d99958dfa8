"""The chamber command."""
