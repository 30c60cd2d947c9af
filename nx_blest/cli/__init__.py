"""The subcommands of `python -m nx_blest`. Private."""


def print_field(name: str, value: str) -> None:
    print(f"{name:<26} {value}")
