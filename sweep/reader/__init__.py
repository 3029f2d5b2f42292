"""Users' tables: CSV, TSV, XLSX and data frames."""
