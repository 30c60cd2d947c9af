"""The public `PreparedGraph`: building one, asking it, its pickle and its statistics. Private."""
