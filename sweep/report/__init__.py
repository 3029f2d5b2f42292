"""From a result Dataset to charts, tables and summaries, and from one case to a drawing."""
