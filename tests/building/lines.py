"""Seeded lines of edge lists, and arguments to parse them with."""

INTS = ["0", "1", "2", "3", "17", "-4", "-0", "007", "+3", "1_0", "٣", "9" * 18, "9" * 19, "5" * 30]
FLOATS = [*INTS, "1.0", "-0.0", ".5", "5.", "1e3", "1E-400", "1e999", "-inf", "4.9e-324", "01.5"]
WORDS = [*INTS, "a", "b", "é", "名", "NA", "a'b", "x" * 40]
LITERALS = ["1", "-0", "2.5", "-1e-3", "'a'", '"é"', "''", "True", "None", "5" * 30, r"'\n'", "[1]"]
#: What may be put anywhere in a line.
NOISE = [*" \t\r\n\0\x0b\x1c\x85\xa0\u2003\u3000\ufeff\ud800#,;:{}'\"\\.e-_0", "//", "nan", "0x"]


def arguments(rng):
    declared = [(name, rng.choice([int, float, str])) for name in ("weight", "w")]
    return {
        "comments": rng.choice(["#", "#", "//", None]),
        "delimiter": rng.choice([None, None, ",", "\t", "::", "→"]),
        "nodetype": rng.choice([None, str, int, float]),
        "data": rng.choice([True, True, False, declared, declared[:1]]),
    }


def _field(rng, convert):
    if convert is float and rng.random() < 0.2:
        return repr(rng.random() * 10.0 ** rng.randrange(-30, 30))
    return rng.choice({int: INTS, float: FLOATS}.get(convert, WORDS))


def line(rng, how, noise):
    """With a `noise` of 0, NetworkX reads it without an error."""
    fields = [_field(rng, how["nodetype"]) for _ in range(2)]
    if how["data"] is True:
        names = rng.choices(
            ["weight", "w", "é"] + ["key", "self"] * (noise > 0), k=rng.randrange(3)
        )
        items = (f"{name!r}: {rng.choice(LITERALS)}" for name in names)
        fields.append("{" + ", ".join(items) + "}")
    else:
        fields += [_field(rng, convert) for _, convert in how["data"] or [("ignored", str)]]
    fields = fields[: rng.choice([0, 2, 4, 4, 4, 4, 4])]
    text = (how["delimiter"] or rng.choice([" ", "\t", "  ", "\u2003"])).join(fields)
    if how["comments"] and rng.random() < 0.1:
        text += how["comments"] + " a note"
    while rng.random() < 4 * noise:
        place = rng.randrange(len(text) + 1)
        text = text[:place] + rng.choice(NOISE) + text[place + rng.randrange(2) :]
    return text + rng.choice(["\n", "\n", ""])
