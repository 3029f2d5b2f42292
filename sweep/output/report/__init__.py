"""A study's [report]: its charts and tables, bound into one PDF."""
