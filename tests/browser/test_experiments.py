import re

from playwright.sync_api import expect


def test_a_point_opens_its_downdate_and_a_long_run_cancels(app):
    app.get_by_role("tab", name="Experiments").click()
    run, cancel = (app.get_by_role("button", name=name) for name in ("Run", "Cancel"))
    panels = app.locator(".chase-panels .chase-card")
    expect(panels).to_have_count(8)
    expect(cancel).to_be_hidden()
    expect(app.locator(".chase-figures")).to_contain_text("twisted")

    # The first plot has 20 removals, so the nearest point is one around the 15th.
    box = panels.first.locator("image").bounding_box()
    app.mouse.click(box["x"] + 0.75 * box["width"], box["y"] + 0.4 * box["height"])
    explore = app.locator(".chase-explore")
    expect(explore.locator(".chase-narration")).to_be_visible()
    expect(explore.locator(".chase-status")).to_contain_text(re.compile("k = 1[3-7]"))
    expect(explore.locator(".chase-narration")).to_contain_text("Removing the node")

    app.get_by_role("tab", name="Experiments").click()
    app.get_by_label("Size").last.select_option(index=1)
    run.click()
    expect(app.get_by_text("of 1506")).to_be_visible()  # six methods, stages 0 to 250
    cancel.click()
    expect(app.get_by_text("Cancelled.")).to_be_visible()
    expect(cancel).to_be_hidden()
