"""The operator's page. Its routes serve its own scripts alone, and are not part of the API."""
