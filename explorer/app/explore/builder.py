"""Large scenes are computed in a thread, so that the page can show progress and cancel."""

from collections.abc import Callable

from explorer.exceptions import InputError
from explorer.scene import Replayed, Replayer, Scene
from explorer.widgets.kit import Job
from explorer.widgets.kit.job import Report
from explorer.widgets.kit.redraw import running_loop

LARGE = 1_000_000  # of `Replayer.work`: about 150 nodes built afresh


class _LargeScene(Exception):
    """Interrupts an action. That is safe, since an action changes nothing before its replay."""

    def __init__(self, scene: Scene) -> None:
        self.scene = scene


class Builder:
    """Replays scenes for a `History`, and runs the actions on it."""

    def __init__(self, job: Job) -> None:
        self._job, self._replayer = job, Replayer()
        self._interrupts = False
        self._refused: dict[Scene, InputError] = {}

    def replay(self, scene: Scene) -> Replayed:
        if error := self._refused.pop(scene.after(len(scene.operations)), None):
            raise error
        if self._interrupts and self._replayer.work(scene) > LARGE:
            raise _LargeScene(scene)
        return self._replayer(scene)

    def run(
        self, action: Callable[[], object], again: Callable[[], object], ended: Callable[[], object]
    ) -> bool:
        """Run the action and return True, unless it needs a large scene.

        Then that is computed in a thread, after which `again()` is to run the action once more.
        `ended()` is called however the thread's work ends.
        """
        self._interrupts = running_loop() is not None
        try:
            action()
        except _LargeScene as large:
            self._start(large.scene, again, ended)
            return False
        finally:
            self._interrupts = False
        return True

    def _start(
        self, scene: Scene, again: Callable[[], object], ended: Callable[[], object]
    ) -> None:
        replayer, text = self._replayer.fork(), f"Computing with {len(scene.nodes)} nodes…"

        def work(report: Report) -> dict[Scene, InputError]:
            report(0, text)
            try:
                replayer(scene, lambda fraction: report(fraction, text))
            except InputError as error:
                return {scene.after(len(scene.operations)): error}
            return {}

        def done(refused: dict[Scene, InputError]) -> None:
            self._replayer, self._refused = replayer, refused
            again()

        self._job.start(work, done, ended=ended)
