"""The subcommands of `python -m nx_blest`. Private."""
