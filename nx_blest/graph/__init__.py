"""What a graph is: its labels, its snapshot, and reading one. Private."""
