"""Snapshots of graphs, searches on them, and the prepared graph. Private."""
