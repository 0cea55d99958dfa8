"""What the receiver drivers share."""
