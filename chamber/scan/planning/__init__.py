"""From a scan and a bench to points and a route. Nothing here moves."""
