"""Links, scene files, exports, and the copy of the scene that survives a reload."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, Protocol

import anywidget
import ipywidgets as widgets
import traitlets

from explorer.app.explore.state import ExploreState
from explorer.exceptions import InputError
from explorer.files import exports
from explorer.files.links import read_link, write_link
from explorer.files.scenes_json import MAX_SCENE_BYTES, read_scene, write_scene
from explorer.files.scenes_python import scene_script
from explorer.scene import Scene
from explorer.tape import Chase
from explorer.widgets.kit import (
    Download,
    Job,
    Message,
    Upload,
    button,
    column,
    field,
    row,
    set_visible,
    styled,
    switch,
)
from explorer.widgets.kit.layout import static
from explorer.widgets.kit.message import sentence
from explorer.widgets.viewer import Viewer


class Shared(Protocol):
    """What sharing needs of the page."""

    state: ExploreState
    message: Message
    viewer: Viewer
    visiting: Chase | None

    def act(self, action: Callable[[], object]) -> None: ...

    def announce(self, size: int) -> None: ...


class _Browser(anywidget.AnyWidget):
    """The address bar, the clipboard and the tab's storage."""

    _esm = static("browser.js", "explorer.app")
    scene = traitlets.Unicode().tag(sync=True)
    step = traitlets.Int().tag(sync=True)  # apart, because it changes so often


class Sharing:
    def __init__(self, page: Shared) -> None:
        self._page, self._message = page, page.message
        guard = page.message.guard
        self._address = ""
        self._stored: Scene | None = None
        self._browser = styled(_Browser(), "chase-unseen")
        self._browser.on_msg(guard(self._heard))
        self._job = Job(page.message)
        self._link = field(widgets.Text(description="Link"), "The link to this step", "chase-link")
        set_visible(self._link, False)

        def export(
            label: str, tooltip: str, make: Callable[[], tuple[str, bytes] | None]
        ) -> Download:
            def run() -> tuple[str, bytes] | None:
                self._more.value = False
                return make()

            return Download(label, guard(run), tooltip)

        def slow(label: str, tooltip: str, name: str) -> Download:
            download: Download = export(label, tooltip, lambda: self._export(download, name))
            return download

        self._menu = column(
            slow("Matrices and tape (.npz)", "H, K, Q and every rotation, for NumPy", "npz"),
            slow("Matrices and tape (.mat)", "The same for MATLAB, Octave or Julia", "mat"),
            slow("This step (.svg)", "The frame in view, as a drawing", "svg"),
            slow("This step (.png)", "The frame in view, as a picture", "png"),
            slow("Animation (.gif)", "The whole chase, for slides", "gif"),
            export("Python code (.py)", "A script that makes this scene", self._script),
        )
        set_visible(styled(self._menu, "chase-card", "chase-popup"), False)
        self._more = switch(
            "Export ▾",
            "Matrices, pictures or code",
            lambda: set_visible(self._menu, self._more.value),
        )
        self.widget = row(
            self._job.widget,
            self._link,
            button("Copy link", "Copy a link that opens this very step", guard(self._copy_link)),
            export("Save scene", "Save the scene and the step as a JSON file", self._save),
            Upload(
                "Open scene",
                lambda name, data: self._open(name, partial(read_scene, data)),
                page.message.error,
                limit=MAX_SCENE_BYTES,
                accept=".json",
                tooltip="Open a scene that was saved here",
            ),
            self._more,
            self._menu,
            self._browser,
        )
        styled(self.widget, "chase-sharing")

    def store(self) -> None:
        """Hand the scene to the browser, which keeps it for a reload."""
        scene = self._page.state.scene
        changed = replace(scene, step=0) != self._stored
        if changed or scene.step != self._browser.step:
            set_visible(self._link, False)  # it no longer leads to what is on the page
        with self._browser.hold_sync():
            if changed:
                self._stored = replace(scene, step=0)
                self._browser.scene = write_scene(self._stored)
            self._browser.step = scene.step

    def _heard(self, _: object, news: dict[str, Any], __: object) -> None:
        self._address = news.get("address", self._address)
        if kept := news.get("kept"):
            self._open(
                "the scene from before the reload",
                lambda: replace(read_scene(kept["scene"]), step=max(0, int(kept["step"]))),
                undoable=False,
            )
        if "link" in news:
            self._open("the link", partial(read_link, news["link"]))
        if news.get("copied"):
            self._message.info("Link copied. It opens this very step.")
        elif "copied" in news:
            self._message.warn("The browser would not copy the link. Copy it from the field.")

    def _open(self, source: str, read: Callable[[], Scene], *, undoable: bool = True) -> None:
        def action() -> None:
            try:
                scene = read()
                self._page.announce(len(scene.nodes) + len(scene.operations))
                self._page.state.open(scene, undoable=undoable)
            except InputError as error:
                raise InputError(f"Could not open {source}. {sentence(str(error))}") from None

        self._page.act(action)

    def _scene(self) -> Scene:
        if self._page.visiting:
            raise InputError(
                "This chase comes from another tab, and is no scene. Export its matrices and tape, "
                "or choose “Edit these nodes” to make a scene of its nodes."
            )
        return replace(self._page.state.scene, step=self._page.viewer.step)

    def _copy_link(self) -> None:
        if not self._address:
            raise InputError("In JupyterLab the page has no address. Use “Save scene” instead.")
        self._link.value = write_link(self._scene(), self._address)
        set_visible(self._link, True)
        self._browser.send({"copy": self._link.value})

    def _save(self) -> tuple[str, bytes]:
        return "scene.json", write_scene(self._scene()).encode()

    def _script(self) -> tuple[str, bytes]:
        return "scene.py", scene_script(self._scene()).encode()

    def _export(self, download: Download, kind: str) -> None:
        chase, step = self._page.viewer.chase, self._page.viewer.step
        assert chase is not None

        def work(report: Callable[..., None]) -> tuple[str, bytes]:
            report(0, f"Making the .{kind} file")
            if kind == "gif":
                return "chase.gif", exports.chase_gif(chase, lambda done, of: report(done / of))
            if kind in ("svg", "png"):
                draw = exports.frame_svg if kind == "svg" else exports.frame_png
                return f"step-{step}.{kind}", draw(chase, step)
            return f"chase.{kind}", (exports.chase_npz if kind == "npz" else exports.chase_mat)(
                chase
            )

        self._job.start(work, lambda made: download.save(*made))
