"""Each module has `run(cases, options)`, which yields tables."""
