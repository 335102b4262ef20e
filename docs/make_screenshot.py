"""Photograph the Explore tab. Run from the project's root: python -m docs.make_screenshot"""

import tempfile
from pathlib import Path

from tests.browser.explore import press, says
from tests.servers import Server, chromium, visitor

STEP = 5


def main() -> None:
    with (
        tempfile.TemporaryDirectory() as folder,
        Server(cwd=folder) as server,
        chromium() as browser,
        visitor(browser, device_scale_factor=1.5) as page,
    ):
        page.goto(server.url)
        for step in range(1, STEP + 1):
            press(page, "Next")
            says(page, f"Step {step} of")
        page.mouse.move(0, 0)
        page.wait_for_timeout(1500)
        page.screenshot(path=Path(__file__).parent / "images" / "explore.png")


if __name__ == "__main__":
    main()
