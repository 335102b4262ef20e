"""A chase as a web page that needs no server."""

from explorer.player.marks import fault_of
from explorer.player.page import page
from explorer.tape import Chase


def chase_html(chase: Chase, step: int = 0) -> bytes:
    """One self-contained page that plays the chase from disk, offline, and in an iframe.

    It holds the player, the tape, the nodes, poles and functions, and the measured errors.
    In a user's snapshots it flags the first fault.

    Parameters
    ----------
    chase : Chase
    step : int
        The page opens after this many steps. Negative numbers count from the last frame.

    Returns
    -------
    bytes
        The HTML file, in UTF-8.

    Raises
    ------
    InputError
        If there is no such step, or the chase is too large for a page (see docs/exports.md).

    Examples
    --------
    >>> from explorer import Polynomials
    >>> len(chase_html(Polynomials([-1, 0, 1]).chase)) < 300_000
    True
    """
    return page(chase, chase.frame(step).index, fault_of(chase)).encode(errors="replace")
