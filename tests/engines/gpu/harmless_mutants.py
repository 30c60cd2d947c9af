"""The mutants that no check catches, by their changed line, each with the reason."""

HARMLESS = {}
