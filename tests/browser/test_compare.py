from playwright.sync_api import expect


def test_methods_step_together_and_disagree_from_the_start(app):
    app.get_by_role("tab", name="Compare").click()
    page = app.locator(".chase-compare")
    lanes = page.locator(".chase-lane")
    expect(lanes).to_have_count(4)
    expect(lanes.nth(1)).to_contain_text("More than rounding error")
    expect(lanes.nth(3)).to_contain_text("Rounding error only")
    expect(page.locator(".chase-figures")).to_contain_text("from twisted")

    page.get_by_role("button", name="Next").click()
    app.keyboard.press("ArrowRight")
    for lane in lanes.all():
        expect(lane).to_contain_text("Step 2 of")
    expect(lanes.first).to_contain_text("factoring")
    expect(lanes.first.get_by_role("img", name="H − zI")).to_be_visible()

    page.get_by_label("D", exact=True).select_option("none")
    expect(lanes).to_have_count(3)
    page.get_by_role("button", name="Last").click()
    for lane in lanes.all():
        expect(lane).to_contain_text("deflating")

    app.get_by_role("tab", name="Explore").click()
    app.get_by_role("button", name="Rationals").click()
    app.get_by_role("tab", name="Compare").click()
    expect(lanes.nth(2)).to_contain_text("eigenvector, right first")
