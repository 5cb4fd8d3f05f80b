"""The ways in which people and their editors save one and the same text."""

from hypothesis import strategies

SAVED_AS = {
    "UTF-8 with a mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 big-endian": lambda text: f"\ufeff{text}".encode("utf-16-be"),
    "a Windows code page": lambda text: text.encode("cp1252"),
    "Windows line ends": lambda text: text.replace("\n", "\r\n").encode(),
    "old Mac line ends": lambda text: text.replace("\n", "\r").encode(),
    "no last line end": lambda text: text.rstrip("\n").encode(),
    "blank lines around": lambda text: f"\n\n{text}\n \n\n".encode(),
    "trailing spaces": lambda text: text.replace("\n", "  \n").encode(),
    "non-breaking spaces": lambda text: text.replace(" ", "\xa0").encode(),
    "non-breaking spaces in a code page": lambda text: text.replace(" ", "\xa0").encode("cp1252"),
    "indented": lambda text: "".join(f"    {line}" for line in text.splitlines(keepends=True)).encode(),
}


@strategies.composite
def damaged(draw, text):
    """The bytes of a text with a few stretches cut out, repeated or replaced."""
    data = text.encode()
    for _ in range(draw(strategies.integers(1, 4))):
        start = draw(strategies.integers(0, len(data)))
        end = start + draw(strategies.integers(0, 12))
        marks = strategies.text(' \n\t%.PGo019-:,[]{}"&*!é', max_size=6).map(str.encode)
        patch = draw(marks | strategies.binary(max_size=3) | strategies.just(data[start:end] * 2))
        data = data[:start] + patch + data[end:]
    return data
