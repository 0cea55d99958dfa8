"""Instruments that speak their real wire protocols, all looking at one virtual range."""
