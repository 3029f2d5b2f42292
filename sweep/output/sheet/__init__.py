"""Calculation sheets: one wall a page, with its inputs, its working and its results."""
