"""The data of the views that need more than the tape."""

from collections.abc import Callable, Collection

from explorer.player import blur, convergence, functions, source
from explorer.player.packing import Data
from explorer.tape import Chase

# By the name of the view. A packer gives None for a chase of which its view has nothing to show.
PACKERS: dict[str, Callable[[Chase], Data | None]] = {
    "functions": functions.pack,
    "blur": blur.pack,
    "source": source.pack,
    "convergence": convergence.pack,
}


def extras_of(chase: Chase, skip: Collection[str] = ()) -> Data:
    """What each packer makes of a chase."""
    packed = {name: pack(chase.fork()) for name, pack in PACKERS.items() if name not in skip}
    return {name: data for name, data in packed.items() if data is not None}
