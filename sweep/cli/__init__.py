"""The command. It imports the rest only inside each subcommand, so that it starts quickly."""
