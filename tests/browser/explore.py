"""What a user does and sees on the Explore tab, for tests and benchmarks."""

import re

from playwright.sync_api import expect

from tests.servers import wait_until

# The menu that holds each of these controls.
MENUS = {
    "Share": ("Copy link", "Save scene", "Open scene"),
    "Type": ("At", "Weight", "Selected", "Add node", "Place pole", "Apply"),
    "View": ("Snap", "Pan", "Show all"),
    "Options": ("Phase", "Speed", "Whole similarity"),
}


def reach(page, label):
    """Open the menu that holds a control, if one does."""
    menus = [menu for menu, labels in MENUS.items() if label in labels]
    for menu in ["Export"] if re.search(r"\(\.\w+\)$", label) else menus:
        opener = page.get_by_role("button", name=re.compile(f"^{menu}( ▾)?$")).first
        if opener.get_attribute("aria-expanded") != "true":
            opener.click()


def press(page, label):
    reach(page, label)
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
    area = page.locator(".chase-plane-area").first
    area.scroll_into_view_if_needed()
    box = wait_until(lambda: (box := area.bounding_box()) and box["width"] > 100 and box)
    return box["x"] + box["width"] * x, box["y"] + box["height"] * (1 - y)


def centre(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def point_at(page, marker):
    """Put the mouse on a marker once it lies still and the plane has found it. Returns where."""

    def found():
        marker.scroll_into_view_if_needed()
        before = centre(marker)
        page.mouse.move(before[0] + 1, before[1])
        page.mouse.move(*before)
        page.wait_for_timeout(300)  # longer than the plot's pause before it lays itself out anew
        return centre(marker) == before and page.locator(".chase-spot-pointed").count() and before

    return wait_until(found)


def picture(page):
    """The picture of the matrices, once it has stopped turning."""
    return page.locator(".chase-matrix").first.evaluate(
        """async (canvas) => {
            for (;;) {
                const before = canvas.toDataURL();
                for (let i = 0; i < 4; i++) await new Promise(requestAnimationFrame);
                if (before === canvas.toDataURL()) return before;
            }
        }"""
    )


def type_in(page, label, text):
    reach(page, label)
    field = page.get_by_label(label, exact=True)
    field.fill(str(text))
    field.press("Enter")


def choose(page, name, **option):
    reach(page, name)
    page.get_by_role("combobox", name=name).select_option(**option)


def download(page, label):
    """The path of the file that a button saves."""
    with page.expect_download() as saving:
        press(page, label)
    return saving.value.path()
