"""The shipped studies, and the tables that they read."""
