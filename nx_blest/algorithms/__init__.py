"""NetworkX's functions, in modules named as NetworkX names them. Private."""
