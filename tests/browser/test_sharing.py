"""Links, files, exports and reloads."""

import runpy

import numpy as np
from playwright.sync_api import expect

from tests.browser.explore import download, markers, message, picture, press, says, spot, type_in
from tests.servers import Server, wait_until


def build(page):
    """A scene of the user's own, at step 3."""
    page.mouse.click(*spot(page, 0.8, 0.8))
    says(page, "Step 0 of 15")
    for _ in range(3):
        press(page, "Next")
    says(page, "Step 3 of 15")
    wait_until(lambda: page.evaluate("Object.values(sessionStorage).join().endsWith(':3}')"))
    return picture(page)


def test_link_under_a_prefix_then_a_dead_kernel(new_page, tmp_path):
    with Server("--base-url", "/class/a/", cwd=tmp_path) as server:
        author = new_page(permissions=["clipboard-read", "clipboard-write"])
        author.goto(server.url)
        expected = build(author)
        press(author, "Copy link")
        expect(message(author)).to_contain_text("Link copied")
        link = author.evaluate("navigator.clipboard.readText()")
        assert link.startswith(server.url + "#scene=")
        author.close()

        reader = new_page()
        reader.goto(link)
        says(reader, "Step 3 of 15")
        assert picture(reader) == expected
        reader.goto(link[:-25])
        expect(message(reader)).to_contain_text("link is damaged")
        assert picture(reader) == expected
        press(reader, "Next")
        wait_until(lambda: reader.evaluate("Object.values(sessionStorage).join().endsWith(':4}')"))
        assert not reader.problems

        for kernel in server.kernels():
            kernel.kill()
        expect(reader.locator(".chase-watchdog [role=alert]")).to_contain_text("has stopped")
        press(reader, "Reload")
        expect(reader.locator(".chase-watchdog [role=alert]")).to_have_count(0)
        says(reader, "Step 4 of 15")
        reader.close()
        reader.problems.clear()


def test_files_and_reload(app, tmp_path):
    expected = build(app)
    scene = download(app, "Save scene")
    files = {}
    for kind, label in (
        ("py", "Python code"),
        ("npz", "Matrices and tape"),
        ("svg", "This step"),
        ("html", "Web page"),
    ):
        files[kind] = download(app, f"{label} (.{kind})")
    basis = runpy.run_path(str(files["py"]))["basis"]
    with np.load(files["npz"]) as arrays:
        assert np.array_equal(arrays["H"], basis.H)
    assert "<svg" in files["svg"].read_text()
    assert "chase-narration" in files["html"].read_text("utf-8")

    app.reload()
    says(app, "Step 3 of 15")
    assert picture(app) == expected

    type_in(app, "Size", 400)
    expect(markers(app)).to_have_count(400)
    upload = app.locator(".chase-sharing input[type=file]")
    for text, complaint in (
        (scene.read_text().replace('"version": 1', '"version": 2'), "newer"),
        (scene.read_text()[:200], "damaged"),
        (" " * 2_000_000, "too large"),
    ):
        upload.set_input_files({"name": "x.json", "mimeType": "", "buffer": text.encode()})
        expect(message(app)).to_contain_text(complaint)
        expect(markers(app)).to_have_count(400)
    upload.set_input_files(scene)
    says(app, "Step 3 of 15")
    assert picture(app) == expected
