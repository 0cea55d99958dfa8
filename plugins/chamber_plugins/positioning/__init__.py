"""What the bundled positioner drivers have in common."""
