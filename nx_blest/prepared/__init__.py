"""The public `PreparedGraph`: building one, its pickle and its statistics. Private."""
