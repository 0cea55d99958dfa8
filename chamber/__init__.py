"""Chamber runs an anechoic chamber."""
