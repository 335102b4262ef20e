"""Film the Explore tab. Run from the project's root: python -m docs.images.make_chase_gif"""

import io
import re
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import Page

from tests.servers import Server, chromium, visitor

PICTURES, MILLISECONDS = 5, 70  # of one turn, and between two of them
HOLD, PAUSE = 800, 2500  # milliseconds after a step, and at both ends


def film(page: Page) -> list[tuple[Image.Image, int]]:
    """Each picture, and how long it stays. The page's clock is stopped, so none is missed."""

    def picture() -> Image.Image:
        return Image.open(io.BytesIO(page.screenshot())).convert("RGB")

    narration = page.locator(".chase-narration").first
    steps = int(re.findall(r"of (\d+)", narration.filter(has_text="Step 0 of").inner_text())[0])
    page.wait_for_timeout(3000)  # for the plane and the errors
    page.clock.install()
    page.clock.pause_at(page.evaluate("Date.now()") / 1000 + 1)
    pictures = [(picture(), PAUSE)]
    for step in range(1, steps + 1):
        page.keyboard.press("ArrowRight")
        for k in range(1, PICTURES + 1):
            page.clock.run_for(MILLISECONDS)
            rest = PAUSE if step == steps else HOLD
            pictures.append((picture(), 90 if k < PICTURES else rest))
    return pictures


def main() -> None:
    with (
        tempfile.TemporaryDirectory() as folder,
        Server(cwd=folder) as server,
        chromium() as browser,
        visitor(browser) as page,
    ):
        page.goto(server.url)
        pictures, durations = zip(*film(page), strict=True)
    # One palette for all, from a picture that has a bulge, so that nothing flickers.
    sample, palette = pictures[4 * PICTURES], Image.new("P", (1, 1))
    commonest = sorted(sample.getcolors(2**24), reverse=True)[:56]
    spread = sample.quantize(200, Image.Quantize.MAXCOVERAGE).getpalette()[:600]
    palette.putpalette([channel for _, colour in commonest for channel in colour] + spread)
    first, *rest = (one.quantize(palette=palette, dither=Image.Dither.NONE) for one in pictures)
    path = Path(__file__).with_name("chase.gif")
    first.save(path, save_all=True, append_images=rest, duration=durations, loop=0)


if __name__ == "__main__":
    main()
