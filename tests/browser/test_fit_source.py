import datetime

from playwright.sync_api import expect

from tests.files.tables.test_table import xlsx


def test_an_upload_shows_its_rows_and_follows_the_controls(app, tmp_path):
    days = [datetime.datetime(2024, 3, 1) + datetime.timedelta(hours=5 * k) for k in range(60)]
    rows = [[k + 1, day, -9999 if k == 2 else 20 + k % 7 / 4, 50 - k] for k, day in enumerate(days)]
    header = ["#", "When", "Temp, °C", "<img src=x>"]
    (path := tmp_path / "shed.xlsx").write_bytes(xlsx([header, *rows], [[2.5], [3], [4.5], [5]]))
    app.get_by_role("tab", name="Fit").click()
    tab = app.locator(".chase-fit")
    with app.expect_file_chooser() as chooser:
        tab.get_by_role("button", name="Upload a table").click()
    chooser.value.set_files(path)

    message, marked = tab.locator(".chase-message"), tab.locator(".chase-table-rows th:has(b)")
    expect(marked).to_have_text(["x When", "y Temp, °C"])
    expect(message).to_contain_text("59 samples")
    tab.get_by_label("Missing", exact=True).fill("none")
    app.keyboard.press("Enter")
    expect(message).to_contain_text("60 samples")
    tab.get_by_label("y", exact=True).select_option(label="4: <img src=x>")
    expect(marked).to_have_text(["x When", "y <img src=x>"])
    tab.get_by_label("Sheet", exact=True).select_option(label="Sheet2")
    expect(marked).to_have_text(["x row", "y column 1"])
    expect(message).to_contain_text("4 samples")
