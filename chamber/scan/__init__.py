"""Settings, mount geometry, routes and the scan loop."""
