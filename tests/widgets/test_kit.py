"""The shared parts, on an event loop like the kernel's."""

import asyncio
import threading

from explorer import InputError
from explorer.widgets.kit import Job, Message, Redraw, Upload


async def until(condition):
    async with asyncio.timeout(60):
        while not condition():
            await asyncio.sleep(0.005)


def test_many_requests_make_one_drawing():
    async def main():
        drawn, state = [], []
        redraw = Redraw(lambda: drawn.append(state[-1]))
        for value in range(100):
            state.append(value)
            redraw()
        await until(lambda: drawn)
        await asyncio.sleep(0.1)
        return drawn

    assert asyncio.run(main()) == [99]


def test_a_job_ends_in_a_result_a_cancel_or_a_message():
    async def main():
        message, results, stopped = Message(), [], threading.Event()
        job = Job(message)

        def endless(report):
            try:
                while True:
                    report(0.5)
                    stopped.wait(0.001)
            finally:
                stopped.set()

        def refusing(report):
            raise InputError("no <such> thing")

        job.start(endless, results.append)
        job.cancel()
        await until(stopped.is_set)
        job.start(lambda report: 42, results.append)
        await until(lambda: not job.running)
        job.start(refusing, results.append)
        await until(lambda: not job.running)
        assert results == [42]
        assert "No &lt;such&gt; thing" in message.value

    asyncio.run(main())


def test_an_upload_comes_in_pieces_up_to_its_limit():
    files, refusals = [], []
    upload = Upload("Open", lambda *file: files.append(file), refusals.append, limit=5)
    for size, offset, data in (
        (4, 0, b"xx"),
        (5, 0, b"abc"),
        (5, 3, b"de"),
        (0, 0, b""),
        (6, 0, b""),
    ):
        upload._handle_custom_msg({"name": "f", "size": size, "offset": offset}, [data])
    assert files == [("f", b"abcde"), ("f", b"")]
    assert len(refusals) == 1
    assert "too large" in refusals[0]
