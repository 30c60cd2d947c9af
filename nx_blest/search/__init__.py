"""What is asked of a graph: one search, many, and bounds on eccentricities. Private."""
