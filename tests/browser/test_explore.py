"""The Explore tab under a real mouse and keyboard."""

import json

import numpy as np
import pytest
from playwright.sync_api import expect

from explorer.files.scenes_json import write_scene
from explorer.scene import Operation, Scene
from tests.browser.explore import (
    centre,
    choose,
    download,
    markers,
    message,
    picture,
    press,
    reach,
    says,
    spot,
    type_in,
)
from tests.servers import wait_until


def saved(page):
    return json.loads(download(page, "Save scene").read_text())


def drag(page, start, end, steps=8):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=steps)
    page.mouse.up()


def test_the_first_screen(app):
    says(app, "Step 0 of 13")
    expect(message(app)).to_contain_text("Press Next")
    expect(app.get_by_role("link", name="Lesson 1")).to_be_visible()
    expect(app.locator(".chase-functions")).to_be_visible()
    controls = app.locator(".chase-explore :is(button, select, input):visible")
    assert controls.count() <= 25

    def area(view):
        box = app.locator(f".chase-{view}").first.bounding_box()
        return box["width"] * box["height"]

    assert area("matrix") > max(map(area, ("plane", "functions", "metrics")))
    assert app.evaluate("document.documentElement.scrollHeight") <= 768

    first = picture(app)
    app.keyboard.press("ArrowRight")
    says(app, "Step 1 of 13")
    assert picture(app) != first
    reach(app, "At")
    app.get_by_label("At", exact=True).press("ArrowRight")  # the caret moves, not the chase
    press(app, "Back")
    says(app, "Step 0 of 13")
    assert picture(app) == first


def test_mouse_on_the_plane(app):
    x, y = spot(app, 0.67, 0.5)  # the view runs from -1.2 to 1.2
    app.mouse.click(x, y - 3)
    says(app, "Step 0 of 15")
    expect(markers(app)).to_have_count(8)
    added = saved(app)["operations"][0]["node"]
    assert added == pytest.approx(0.41, abs=0.02)  # a real number, since it snapped to the line

    before = picture(app)
    app.mouse.move(*centre(markers(app).nth(1)))
    expect(app.locator(".chase-spot-pointed")).to_have_text("Node at -0.83, weight 1")
    app.mouse.down()
    app.mouse.move(*spot(app, 0.1, 0.85), steps=5)
    wait_until(lambda: picture(app) != before)  # live, with the button still down
    app.mouse.up()
    assert abs(complex(*saved(app)["nodes"][1])) == pytest.approx(1, abs=1e-15)
    app.keyboard.press("Control+z")
    wait_until(lambda: picture(app) == before)

    x, y = centre(markers(app).nth(2))
    app.mouse.click(x, y + 12)  # a near miss
    expect(app.locator(".chase-prompt")).to_have_text("Node at -0.43")
    press(app, "Try a QR step")
    expect(message(app)).to_contain_text("QR step")
    expect(markers(app)).to_have_count(8)
    app.keyboard.press("Delete")
    expect(markers(app)).to_have_count(7)
    app.keyboard.press("Control+z")
    app.mouse.click(x, y)  # at once, before the node is drawn again
    expect(app.locator(".chase-prompt")).to_have_text("Node at -0.43")
    expect(markers(app)).to_have_count(8)
    app.keyboard.press("Control+Shift+z")
    expect(markers(app)).to_have_count(7)
    expect(app.locator(".chase-spot-removed")).to_have_text("removed")

    choose(app, "Method", label="eigenvector")
    press(app, "All errors")
    expect(app.locator(".chase-conditions")).to_contain_text("bound")
    expect(app.locator(".chase-blur")).to_be_visible()
    press(app, "Last")
    says(app, "discards")

    start = centre(markers(app).first)
    press(app, "Pan")
    expect(app.locator(".chase-plane rect[style*='move']")).to_have_count(1)
    drag(app, spot(app, 0.5, 0.8), spot(app, 0.6, 0.8))
    wait_until(lambda: centre(markers(app).first)[0] > start[0] + 15)
    press(app, "Show all")
    wait_until(lambda: abs(centre(markers(app).first)[0] - start[0]) < 8)
    expect(markers(app)).to_have_count(7)


def test_a_finger_has_a_wider_margin(server, new_page):
    page = new_page(has_touch=True)
    page.goto(server.url)
    expect(markers(page)).to_have_count(7)
    x, y = spot(page, 0.5 - 1 / 2.4, 0.5)
    wait_until(lambda: abs(centre(markers(page).first)[1] - y) < 2)
    page.touchscreen.tap(x, y - 22)
    expect(page.locator(".chase-prompt")).to_have_text("Node at -1")
    page.touchscreen.tap(x + 40, y - 40)
    expect(markers(page)).to_have_count(8)


def test_poles(app):
    press(app, "Rationals")
    expect(markers(app)).to_have_count(13)
    press(app, "× Pole")
    app.mouse.click(*spot(app, 0.1, 0.1))
    expect(message(app)).to_contain_text("swapped")
    press(app, "Next")
    expect(app.locator(".chase-spot-travelling")).to_have_text("6")
    press(app, "Last")
    expect(app.locator(".chase-spot-travelling")).to_have_text("1")
    expect(app.locator(".chase-pole").first).not_to_contain_text("∞")

    drag(app, centre(markers(app).last), spot(app, 0.9, 0.1))  # off the shelf
    expect(app.locator(".chase-pole").last).not_to_contain_text("∞")
    drag(app, spot(app, 0.1, 0.1), spot(app, 0.8, 1.1))  # and onto it
    expect(app.locator(".chase-pole").first).to_contain_text("∞")
    assert [(one["position"], one["pole"] == "inf") for one in saved(app)["operations"]] == [
        (0, False),
        (5, False),
        (0, True),
    ]


def test_keyboard_alone(app):
    def tab_to(name):
        control = app.get_by_role("button", name=name, exact=True).or_(
            app.get_by_label(name, exact=True)
        )
        expect(control).to_be_visible()
        for _ in range(60):
            app.keyboard.press("Tab")
            if control.evaluate("element => element === document.activeElement"):
                return
        pytest.fail(f"Tab never reaches {name}")

    def add(text):
        app.keyboard.press("ControlOrMeta+A")
        app.keyboard.type(text + "\n")

    tab_to("Type ▾")
    app.keyboard.press("Space")
    tab_to("At")
    add("<b>2</b>")
    expect(message(app)).to_contain_text("“<b>2</b>” is not a number")
    add("3 - 1/2i")
    says(app, "Step 0 of 15")
    add("3-0.5i")
    expect(message(app).get_by_role("alert")).to_contain_text("a node at 3-0.5i already")
    expect(markers(app)).to_have_count(8)
    tab_to("Selected")
    app.keyboard.press("ArrowDown")
    expect(app.get_by_label("Weight", exact=True)).to_have_value("1")
    app.keyboard.press("Escape")
    expect(app.get_by_label("Weight", exact=True)).to_be_hidden()
    tab_to("Remove")
    app.keyboard.press("Space")
    says(app, "Removing")
    app.keyboard.press("ArrowRight")
    says(app, "Step 1 of")


def test_layout(app):
    def overflow():
        return app.evaluate(
            """() => {
                const boxes = [...document.querySelectorAll(".chase-explore .jupyter-widgets")]
                    .map((element) => element.getBoundingClientRect());
                return [Math.max(...boxes.map((box) => box.right)) - innerWidth,
                        Math.max(...boxes.map((box) => box.bottom)) - innerHeight];
            }"""
        )

    wait_until(lambda: max(overflow()) <= 0)
    choose(app, "Preset", label="Poles by the line")
    choose(app, "Method", label="eigenvector")
    expect(markers(app)).to_have_count(13)
    choose(app, "Selected", index=1)
    app.keyboard.press("Escape")
    press(app, "Remove")
    says(app, "Removing")
    wait_until(lambda: max(overflow()) <= 0)
    app.set_viewport_size({"width": 400, "height": 800})
    wait_until(lambda: overflow()[0] <= 0)
    for view in ("plane", "matrix", "metrics", "narration"):
        assert app.locator(f".chase-{view}").first.bounding_box()["width"] > 120


def test_large_preset_and_held_key(app):
    type_in(app, "Size", 501)
    expect(message(app)).to_contain_text("from 2 to 500")
    type_in(app, "Size", 500)
    says(app, "Step 0 of 999")
    app.locator(".chase-narration").click()  # out of the field
    for _ in range(100):
        app.keyboard.down("ArrowRight")
    app.keyboard.up("ArrowRight")
    says(app, "Step 100 of 999")


def test_a_long_replay_can_be_cancelled(app):
    nodes = np.exp(2j * np.pi * np.arange(500) / 500)
    changes = tuple(Operation("replace_pole", pole=2 + k, position=0) for k in range(200))
    scene = Scene.of(nodes, np.ones(500), np.full(499, 3j), operations=changes)
    file = {"name": "long.json", "mimeType": "", "buffer": write_scene(scene).encode()}
    app.locator(".chase-sharing input[type=file]").set_input_files(file)
    press(app, "Cancel")
    expect(message(app)).to_have_text("Cancelled.")
    app.mouse.click(*spot(app, 0.5, 0.9))
    says(app, "Step 0 of 15")
