"""The Alembic environment and the database's versions."""
