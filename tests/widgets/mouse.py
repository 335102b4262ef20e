"""What plane.js would send, for tests with no browser."""


def parts(widget):
    yield widget
    for child in getattr(widget, "children", ()):
        yield from parts(child)


def spot_of(pointer, text):
    """Where the point lies whose description starts with this text."""
    return next(complex(x, y) for x, y, said in pointer.points if said.startswith(text))


def drag(pointer, start, *path, reach=14):
    pointer.hear({"event": "press", "at": [start.real, start.imag], "reach": reach})
    for spot in path:
        pointer.hear({"event": "move", "at": [spot.real, spot.imag]})
    pointer.hear({"event": "release"})


def click(pointer, spot, reach=14):
    drag(pointer, spot, reach=reach)


def key(pointer, name):
    pointer.hear({"event": "key", "name": name})
