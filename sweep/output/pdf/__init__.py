"""Setting PDF pages with reportlab. Import these modules only when a PDF is to be made."""
