"""Builds ordinary NetworkX graphs: the same that NetworkX's constructors would, but in C++."""
