"""Vertex orderings, and the choice among them. Private."""
