"""Name a subclass Test..., and give it a fixture that yields the driver, built but not open."""
