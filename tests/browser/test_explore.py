"""The Explore tab under a real mouse and keyboard."""

import json

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.browser.explore import (
    centre,
    choose,
    download,
    markers,
    message,
    picture,
    press,
    says,
    spot,
    step,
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


def test_stepping(app):
    says(app, "Step 0 of 13")
    first, errors = picture(app), app.locator(".chase-readings").inner_text()
    press(app, "Next")
    says(app, "Step 1 of 13")
    says(app, "c = ")
    assert picture(app) != first
    expect(app.locator(".chase-readings")).not_to_have_text(errors, use_inner_text=True)
    press(app, "Back")
    says(app, "Step 0 of 13")
    assert picture(app) == first

    app.get_by_label("Whole similarity").check()
    app.keyboard.press("ArrowRight")
    says(app, "Step 2 of")
    app.get_by_label("At", exact=True).press("ArrowRight")  # the caret moves, not the chase
    press(app, "Next")
    says(app, "Step 4 of")
    choose(app, "Phase", label="scaling")
    says(app, "Step 13 of 13, scaling")
    app.locator(".chase-slider .noUi-base").click()
    wait_until(lambda: step(app) in (6, 7))
    choose(app, "Speed", label="30 / s")
    press(app, "Play")
    says(app, "Step 13 of")
    expect(app.get_by_role("button", name="Play")).to_be_visible()

    box = app.locator(".chase-matrix image").bounding_box()
    app.mouse.click(box["x"] + 10, box["y"] + box["height"] - 10)
    expect(app.locator(".chase-value")).to_have_text("H(7, 1) = 0")


def test_mouse_on_the_plane(app):
    app.mouse.click(*spot(app, 0.7, 0.505))  # the view runs from -1.25 to 1.25
    says(app, "Step 0 of 15")
    expect(markers(app)).to_have_count(8)
    x = saved(app)["operations"][0]["node"]
    assert x == pytest.approx(0.5, abs=0.02)  # a real number, since it snapped to the line

    before = picture(app)
    app.mouse.move(*centre(markers(app).nth(1)))
    app.mouse.down()
    app.mouse.move(*spot(app, 0.22, 0.78), steps=5)
    wait_until(lambda: picture(app) != before)  # live, with the button still down
    app.mouse.up()
    assert abs(complex(*saved(app)["nodes"][1])) == pytest.approx(1, abs=1e-15)
    press(app, "Undo")
    wait_until(lambda: picture(app) == before)

    app.mouse.click(*centre(markers(app).nth(2)))
    expect(app.get_by_label("Weight")).to_have_value("1")
    app.wait_for_timeout(300)  # a pressed marker swells, and must shrink again
    wait_until(lambda: markers(app).nth(2).bounding_box()["width"] < 24)
    press(app, "The wrong way")
    expect(message(app)).to_contain_text("QR step")
    expect(markers(app)).to_have_count(8)
    press(app, "Remove")
    expect(markers(app)).to_have_count(7)
    choose(app, "Method", label="eigenvector")
    expect(app.locator(".chase-conditions")).to_contain_text("bound")
    expect(app.locator(".chase-matrix").get_by_text("x", exact=True)).to_be_visible()
    choose(app, "Method", label="explicit")
    expect(app.locator(".chase-matrix").get_by_text("H − zK")).to_be_visible()
    press(app, "Last")
    says(app, "discards")

    start = centre(markers(app).first)
    press(app, "Pan")
    expect(app.locator(".chase-plane rect[style*='move']")).to_have_count(1)
    drag(app, spot(app, 0.5, 0.5), spot(app, 0.6, 0.5))
    wait_until(lambda: centre(markers(app).first)[0] > start[0] + 15)
    press(app, "Show all")
    wait_until(lambda: abs(centre(markers(app).first)[0] - start[0]) < 8)


def test_poles(app):
    press(app, "Rationals")
    expect(markers(app)).to_have_count(13)
    expect(app.locator(".chase-matrix")).to_have_count(2)
    press(app, "× Pole")
    app.mouse.click(*spot(app, 0.1, 0.1))
    expect(message(app)).to_contain_text("swapped")
    press(app, "Last")
    expect(app.locator(".chase-pole").first).not_to_contain_text("∞")

    drag(app, centre(markers(app).last), spot(app, 0.9, 0.1))  # off the shelf
    expect(app.locator(".chase-pole").last).not_to_contain_text("∞")
    drag(app, centre(markers(app).nth(7)), spot(app, 0.8, 1.05))  # and onto it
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
        for _ in range(60):
            app.keyboard.press("Tab")
            if control.evaluate("element => element === document.activeElement"):
                return
        pytest.fail(f"Tab never reaches {name}")

    def add(text):
        app.keyboard.press("ControlOrMeta+A")
        app.keyboard.type(text + "\n")

    tab_to("At")
    add("<b>2</b>")
    expect(message(app)).to_contain_text("“<b>2</b>” is not a number")
    add("3 - 1/2i")
    says(app, "Step 0 of 15")
    add("3-0.5i")
    expect(message(app).get_by_role("alert")).to_contain_text("3-0.5i")
    expect(markers(app)).to_have_count(8)
    tab_to("Selected")
    app.keyboard.press("ArrowDown")
    expect(app.get_by_label("Weight")).to_have_value("1")
    tab_to("Remove")
    app.keyboard.press("Space")
    expect(markers(app)).to_have_count(7)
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
    press(app, "Remove")
    expect(app.locator(".chase-conditions tr")).to_have_count(5)
    press(app, "Q")
    expect(app.locator(".chase-matrix")).to_have_count(3)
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
    app.keyboard.press("Tab")  # out of the field
    for _ in range(100):
        app.keyboard.down("ArrowRight")
    app.keyboard.up("ArrowRight")
    says(app, "Step 100 of 999")
    expect(app.locator(".chase-readings")).not_to_contain_text("…")
    orthogonality = float(app.locator(".chase-readings code").first.inner_text())
    assert np.finfo(float).eps < orthogonality < 1e-12
    press(app, "Close-up")
    expect(app.locator(".chase-matrix").get_by_text("51", exact=True).first).to_be_visible()
