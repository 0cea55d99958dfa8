"""The bundled instrument drivers, one module a family."""
