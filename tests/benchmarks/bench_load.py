"""A class arrives at once, at a server of ours under macOS's soft limit of 256 open files.

Most visitors are light clients that fetch what a browser fetches, and a few are real browsers.
All share the machine with the server, so the times are on the slow side. For other numbers:
python -m tests.benchmarks.bench_load VISITORS BROWSERS EXPECTED
"""

import contextlib
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import psutil
from playwright.sync_api import expect

from tests.clients import SECONDS, Client
from tests.servers import Server, chromium, visitor, wait_until, with_file_limit

MB = 2**20


@contextlib.contextmanager
def serving(*options):
    with (
        tempfile.TemporaryDirectory() as folder,
        Server(*options, command=with_file_limit(256), cwd=folder) as server,
    ):
        yield server
        assert "Traceback" not in server.log, server.log


def expect_step(page, step):
    sentence = page.locator(".chase-narration").first
    expect(sentence).to_contain_text(f"Step {step} of", timeout=SECONDS * 1000)


def first_visit(server, browser):
    """Print what a browser downloads, and return the addresses of the static files."""
    with visitor(browser) as page:
        requests = []
        page.on("requestfinished", lambda request: requests.append(request))
        page.goto(server.url)
        expect_step(page, 0)
        page.wait_for_load_state("networkidle")
        requests = [request for request in requests if request.url.startswith(server.url)]
        size = sum(request.sizes()["responseBodySize"] for request in requests)
        print(f"a first visit: {size / 1e6:.1f} MB in {len(requests)} requests")
        page.goto("about:blank")
    paths = [request.url.removeprefix(server.url) for request in requests]
    return [path for path in paths if path.startswith("voila/") and "/api/" not in path]


def arrive(pool, server, count, assets):
    """Futures of each client, with the seconds until it had its files and its widgets."""
    start = time.perf_counter()

    def visit():
        return Client(server.url, assets=assets), time.perf_counter() - start

    return [pool.submit(visit) for _ in range(count)]


def memory_of(server):
    """In words. Shared libraries are counted once, where the system can tell."""
    memory = [process.memory_full_info() for process in (server.process, *server.kernels())]
    own, *kernels = (getattr(each, "pss", each.uss) / MB for each in memory)
    return f"{np.median(kernels):.0f} MB a kernel, and {own:.0f} MB for the server"


def whole_class(browser, visitors, browsers):
    """Everyone is served and kept, and no kernel is left. Returns a page's static files."""
    with serving("--max-visitors", visitors, "--spare", 0) as server:
        assets = first_visit(server, browser)
        wait_until(lambda: not server.kernels())
        with ThreadPoolExecutor(visitors) as pool, contextlib.ExitStack() as stack:
            pages = [stack.enter_context(visitor(browser)) for _ in range(browsers)]
            futures = []
            for share, page in zip(np.array_split(range(visitors), browsers), pages, strict=True):
                futures += arrive(pool, server, len(share) - 1, assets)
                page.goto(server.url, wait_until="commit")
            start = time.perf_counter()
            for page in pages:
                expect_step(page, 0)
            drawn = time.perf_counter() - start
            clients, times = zip(*(future.result() for future in futures), strict=True)
            print(
                f"{visitors} at once with no spares, {browsers} of them browsers: the first after "
                f"{min(times):.0f} s, half after {np.median(times):.0f} s, "
                f"all after {max(*times, drawn):.0f} s"
            )
            print(f"  {memory_of(server)}, with {server.process.num_fds()} open files")

            assert len(server.kernels()) == visitors
            assert len({client.kernel_id for client in clients}) == len(clients)
            assert all(pool.map(Client.fetch_widgets, clients))
            for page in pages:
                page.get_by_role("button", name="Next", exact=True).first.click()
                expect_step(page, 1)
                expect(page.locator(".chase-watchdog [role=alert]")).to_have_count(0)
                assert not page.problems, page.problems
            print("  none was lost, and no page was blank")

            start = time.perf_counter()
            list(pool.map(Client.leave, clients))
            for page in pages:
                page.goto("about:blank")
            wait_until(lambda: not server.kernels())
            print(f"  no kernel left {time.perf_counter() - start:.0f} s after they began to go")
    return assets


def expected_class(expected, spares, assets):
    """Seconds until the last of these light clients is served."""
    with serving("--spare", spares) as server, ThreadPoolExecutor(expected) as pool:
        if spares:
            start = time.perf_counter()
            server.wait_for("Ready for")
            print(f"{spares} spares ready in {time.perf_counter() - start:.0f} s")
            print(f"  {memory_of(server)}")
        last = max(future.result()[1] for future in arrive(pool, server, expected, assets))
        print(f"{expected} at once with {spares} spares: all after {last:.1f} s")
        print(f"  {memory_of(server)}")
    return last


def main(visitors=100, browsers=3, expected=30):
    needed = 150 * max(visitors, expected) + 400 * browsers
    if psutil.virtual_memory().available < needed * MB:
        sys.exit(f"This needs about {needed / 1024:.0f} GB of free memory.")
    with chromium() as browser:
        assets = whole_class(browser, visitors, browsers)
    without, ready = (expected_class(expected, spares, assets) for spares in (0, expected))
    print(f"spares cut the wait to {ready / without:.2f} of it")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
