"""What a user does and sees on the Explore tab, for tests and benchmarks."""

import re

from playwright.sync_api import expect

from tests.servers import wait_until


def press(page, label):
    page.get_by_role("button", name=label, exact=True).first.click()


def says(page, text):
    """Wait until the narration has this text."""
    expect(page.locator(".chase-narration").first).to_contain_text(text)


def message(page):
    return page.locator(".chase-status .chase-message")


def step(page):
    return int(re.search(r"Step (\d+)", page.locator(".chase-narration").first.inner_text())[1])


def markers(page):
    return page.locator(".chase-plane .dot")


def spot(page, x, y):
    """The screen position of a place on the plane, whose axes here run from 0 to 1."""
    glass = page.locator(".chase-plane image").first
    glass.scroll_into_view_if_needed()
    box = wait_until(lambda: (box := glass.bounding_box()) and box["width"] > 100 and box)
    return box["x"] + box["width"] * x, box["y"] + box["height"] * (1 - y)


def centre(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def picture(page):
    """The bytes of the picture of H."""
    return page.locator(".chase-matrix image").first.evaluate(
        """async (image) => {
            const picture = new Image();
            picture.src = image.getAttribute("href");
            await picture.decode();
            const canvas = new OffscreenCanvas(picture.width, picture.height);
            const context = canvas.getContext("2d");
            context.drawImage(picture, 0, 0);
            return context.getImageData(0, 0, picture.width, picture.height).data.join();
        }"""
    )


def type_in(page, label, text):
    field = page.get_by_label(label, exact=True)
    field.fill(str(text))
    field.press("Enter")


def choose(page, name, **option):
    page.get_by_role("combobox", name=name).select_option(**option)


def download(page, label):
    """The path of the file that a button saves."""
    with page.expect_download() as saving:
        press(page, label)
    return saving.value.path()
