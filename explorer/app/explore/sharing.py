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
    field,
    menu,
    row,
    set_visible,
    styled,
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


class _Browser(anywidget.AnyWidget):
    """The address bar, the clipboard and the tab's storage."""

    _esm = static("browser.js", "explorer.app")
    scene = traitlets.Unicode().tag(sync=True)
    in_view = traitlets.Bool(True).tag(sync=True)  # whether the player shows the scene's chase


class Sharing:
    def __init__(self, page: Shared) -> None:
        self._page, self._message = page, page.message
        guard = page.message.guard
        self._address = ""
        self._stored: Scene | None = None
        self._browser = styled(_Browser(), "chase-browser")
        self._browser.on_msg(guard(self._heard))
        self._linked: Scene | None = None
        self._job = Job(page.message)
        self._link = field(widgets.Text(description="Link"), "The link to this step", "chase-link")
        set_visible(self._link, False)

        def slow(label: str, tooltip: str, kind: str) -> Download:
            download: Download = Download(
                label, guard(lambda: self._export(download, kind)), tooltip
            )
            return download

        share = menu(
            "Share",
            "A link or a file of this scene",
            button("Copy link", "Copy a link that opens this very step", guard(self._copy_link)),
            Download("Save scene", guard(self._save), "Save the scene and the step as a JSON file"),
            Upload(
                "Open scene",
                lambda name, data: self._open(name, partial(read_scene, data)),
                page.message.error,
                limit=MAX_SCENE_BYTES,
                accept=".json",
                tooltip="Open a scene that was saved here",
            ),
        )
        export = menu(
            "Export",
            "A web page, pictures, matrices or code",
            slow("Web page (.html)", "This chase in one file that plays offline", "html"),
            slow("This step (.svg)", "The frame in view, as a drawing", "svg"),
            slow("This step (.png)", "The frame in view, as a picture", "png"),
            slow("Animation (.gif)", "The whole chase, for slides", "gif"),
            slow("Matrices and tape (.npz)", "H, K, Q and every rotation, for NumPy", "npz"),
            slow("Matrices and tape (.mat)", "The same for MATLAB, Octave or Julia", "mat"),
            Download("Python code (.py)", guard(self._script), "A script that makes this scene"),
        )
        self.widget = styled(row(share, export, self._browser), "chase-sharing")
        self.status = row(self._job.widget, self._link)

    def store(self) -> None:
        """Hand the scene to the browser, which keeps it for a reload."""
        scene = replace(self._page.state.scene, step=0)
        with self._browser.hold_sync():
            self._browser.in_view = self._page.visiting is None
            if scene != self._stored:
                self._stored, self._browser.scene = scene, write_scene(scene)
        self.withdraw_link()

    def withdraw_link(self) -> None:
        """Hide a link that no longer leads to what is on the page."""
        if self._linked and self._linked != self._page.state.scene:
            self._linked = None
            set_visible(self._link, False)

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
                self._page.state.open(read(), undoable=undoable)
            except InputError as error:
                raise InputError(f"Could not open {source}. {sentence(error.plain)}") from None

        self._page.act(action)

    def _scene(self) -> Scene:
        if self._page.visiting is not None:
            raise InputError(
                "This chase comes from another tab, and is no scene. Export its matrices and tape, "
                "or choose “Edit these nodes” to make a scene of its nodes."
            )
        return replace(self._page.state.scene, step=self._page.viewer.step)

    def _copy_link(self) -> None:
        if not self._address:
            raise InputError("In JupyterLab the page has no address. Use “Save scene” instead.")
        self._linked = self._scene()
        self._link.value = write_link(self._linked, self._address)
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
            if kind == "html":
                return "chase.html", exports.chase_html(chase, step)
            if kind in ("svg", "png"):
                draw = exports.frame_svg if kind == "svg" else exports.frame_png
                return f"step-{step}.{kind}", draw(chase, step)
            write = exports.chase_npz if kind == "npz" else exports.chase_mat
            return f"chase.{kind}", write(chase)

        self._job.start(work, lambda made: download.save(*made))
