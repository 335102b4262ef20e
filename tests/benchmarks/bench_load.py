"""Twenty browsers on one server of ours: memory, step time, isolation, and no kernel left.

The browsers share the machine with the server, so the times under load are on the slow side.
For another number: python -m tests.benchmarks.bench_load 5
"""

import contextlib
import sys
import tempfile
import time

import numpy as np
import psutil
from playwright.sync_api import expect

from tests.servers import Server, chromium, visitor, wait_until

BROWSERS = 20
STEPS = 8
IDLE_SECONDS = 120  # the default; on two cores a page can take a minute to reach its kernel
PATIENCE_MS = 200_000
MB = 2**20

# Presses Next, waits until the sentence and the matrix have changed and are painted, and rests.
STEPPING = """([steps, rest]) => { window.stepping = (async () => {
  const sentence = () => document.querySelector(".chase-narration").textContent;
  const picture = () => document.querySelector(".chase-matrix image").getAttribute("href");
  const next = [...document.querySelectorAll("button")].find(b => b.textContent.trim() == "Next");
  const pause = ms => new Promise(done => setTimeout(done, ms));
  const times = [];
  for (let i = 0; i < steps; i++) {
    await pause(2 * rest * Math.random());
    const before = [sentence(), picture()], start = performance.now();
    next.click();
    while (sentence() == before[0] || picture() == before[1]) {
      if (performance.now() - start > 60000) throw new Error("a step never came");
      await pause(4);
    }
    await new Promise(requestAnimationFrame);
    times.push(performance.now() - start);
  }
  return times;
})() }"""


def sentence(page):
    return page.locator(".chase-narration").first


def step_times(pages, rest_ms):
    for page in pages:
        page.evaluate(STEPPING, [STEPS, rest_ms])
    return np.concatenate([page.evaluate("window.stepping") for page in pages])


def add_own_node(page, number):
    """Add a node that no other visitor does, and return the sentence that names it."""
    node = f"1+{number + 2}i"
    field = page.get_by_label("At", exact=True)
    field.fill(node)
    field.press("Enter")
    expect(sentence(page)).to_contain_text(node)
    return sentence(page).inner_text()


def memory_of(server):
    """Bytes for the server and its kernels, with shared pages counted once where that is known."""
    memory = [process.memory_full_info() for process in (server.process, *server.kernels())]
    return [getattr(each, "pss", each.uss) for each in memory]


def main(browsers=BROWSERS):
    if psutil.virtual_memory().available < browsers * 500 * MB:
        sys.exit(f"{browsers} browsers and their kernels need about {browsers / 2:.0f} GB free.")
    expect.set_options(timeout=PATIENCE_MS)
    with (
        tempfile.TemporaryDirectory() as folder,
        Server("--idle-timeout", IDLE_SECONDS, cwd=folder) as server,
        chromium() as browser,
    ):
        with contextlib.ExitStack() as stack:
            pages = [stack.enter_context(visitor(browser)) for _ in range(browsers)]
            start = time.perf_counter()
            for page in pages:
                page.context.set_default_timeout(PATIENCE_MS)
                page.goto(server.url, wait_until="commit")
            for page in pages:
                page.locator(".chase-matrix image").first.wait_for()
            print(f"{browsers} pages opened at once: {time.perf_counter() - start:.0f} s")

            scenes = [add_own_node(page, number) for number, page in enumerate(pages)]
            assert len(set(scenes)) == browsers
            assert [sentence(page).inner_text() for page in pages] == scenes
            alone = np.median(step_times(pages[:1], 100))
            pages[0].get_by_role("button", name="First").click()
            expect(sentence(pages[0])).to_contain_text("Step 0")
            print(f"a step, the others idle: {alone:.0f} ms")
            for name, rest_ms in (("each every 3 s", 3000), ("all without a pause", 0)):
                median, slow = np.percentile(step_times(pages, rest_ms), [50, 95])
                print(
                    f"a step, {name}: median {median:.0f} ms ({median / alone:.1f} ×), "
                    f"95% within {slow:.0f} ms"
                )
                for page, scene in zip(pages, scenes, strict=True):
                    expect(sentence(page)).to_contain_text(f"Step {STEPS} of")
                    page.get_by_role("button", name="First").click()
                    expect(sentence(page)).to_have_text(scene, use_inner_text=True)
            print("each got every step of its own scene, and none of another's")

            own, *kernels = memory_of(server)
            resident = max(kernel.memory_info().rss for kernel in server.kernels())
            print(
                f"memory: {np.median(kernels) / MB:.0f} MB a visitor ({resident / MB:.0f} MB with "
                f"the shared libraries), and {own / MB:.0f} MB for the server"
            )
            problems = [problem for page in pages for problem in page.problems]
            assert not problems, problems
        start = time.perf_counter()
        wait_until(lambda: not server.kernels(), 3 * IDLE_SECONDS)
        gone = time.perf_counter() - start
        print(f"no kernel left {gone:.0f} s after they went, with an idle time of {IDLE_SECONDS} s")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
