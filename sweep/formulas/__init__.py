"""Users' formulas: parsed into data, and computed over arrays. None is ever run as Python."""
