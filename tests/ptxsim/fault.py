"""The one exception with which the simulator stops."""


class Fault(Exception):
    """A stop condition was met. The package's docstring lists the kinds.

    `line` counts from 1 in the PTX, and `text` is that line. They are 0 and "" for a fault in a
    call from the host, which has no line.
    """

    def __init__(self, kind: str, message: str, line: int = 0, text: str = ""):
        super().__init__(kind, message, line, text)
        self.kind = kind
        self.message = message
        self.line = line
        self.text = text

    def __str__(self):
        where = f"\n  PTX line {self.line}: {self.text}" if self.line else ""
        return f"{self.kind}: {self.message}{where}"
