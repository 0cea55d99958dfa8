"""Turns what is stored of a run into a Pattern. Raw samples are never changed."""
