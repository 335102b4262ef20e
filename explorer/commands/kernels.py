"""The kernels that the notebooks run in."""

import asyncio
import os
import sys
import uuid
from typing import Any

from ipykernel.kernelspec import RESOURCES
from jupyter_client.kernelspec import KernelSpec, KernelSpecManager
from jupyter_server.services.kernels.kernelmanager import AsyncMappingKernelManager

# The imports, and one sweep to start Numba.
_AHEAD = "import explorer.app.shell; explorer.Polynomials([0, 1j]);"
_QUIET_SECONDS = 5  # a page that is loading has the processor first


class OwnKernel(KernelSpecManager):
    """Runs every notebook in this Python, whatever kernels the user has installed."""

    def find_kernel_specs(self) -> dict[str, str]:
        return {"python3": str(RESOURCES)}

    def get_kernel_spec(self, kernel_name: str) -> KernelSpec:
        command = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
        return KernelSpec(
            argv=[*command, "--HistoryManager.enabled=False", "--log-level=ERROR"],
            display_name="Python 3 (Chase Explorer)",
            language="python",
            # OpenBLAS and MKL both heed this. Among many kernels their threads only get in the way.
            env={"OMP_NUM_THREADS": os.environ.get("OMP_NUM_THREADS", "1")},
            resource_dir=str(RESOURCES),
        )


class SpareKernel(AsyncMappingKernelManager):
    """Keeps one kernel ahead of the visitors, with its imports done.

    Voilà's own preheating renders the page ahead too, so it serves one notebook only, and a blank
    page if the kernel has restarted meanwhile. A spare is culled like any idle kernel.
    """

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self._spare: str | None = None
        self._preparing: asyncio.Task[None] | None = None
        self._loading: set[str] = set()  # kernels whose page is still being sent

    def visitors(self) -> int:
        """How many kernels belong to pages."""
        return len(set(self.list_kernel_ids()) - {self._spare})

    def prepare(self, delay: float = 0) -> None:
        """Start a spare after the delay, unless there is one."""

        async def start() -> None:
            await asyncio.sleep(delay)
            if self._spare not in self.list_kernel_ids():
                self._spare = str(uuid.uuid4())
                await AsyncMappingKernelManager.start_kernel(
                    self,
                    kernel_id=self._spare,
                    cwd=self.root_dir,
                    extra_arguments=[f"--IPKernelApp.exec_lines={_AHEAD}"],
                )

        if self._preparing is None or self._preparing.done():
            self._preparing = asyncio.create_task(start())

    async def start_kernel(self, **options: Any) -> str:  # type: ignore[override]
        self.prepare(delay=_QUIET_SECONDS)
        kernel_id = await self._take_spare() or await super().start_kernel(**options)
        if request := asyncio.current_task():
            self._loading.add(kernel_id)
            request.add_done_callback(lambda _: self._loading.discard(kernel_id))
        return kernel_id

    async def _take_spare(self) -> str | None:
        spare = self._spare
        if spare is None or spare not in self:
            return None
        self._spare, kernel = None, self._kernels[spare]
        return spare if not kernel.shutting_down and await kernel.is_alive() else None

    async def cull_kernel_if_idle(self, kernel_id: str) -> None:
        """On a busy machine a kernel looks idle while it starts, so one in demand is spared."""
        if kernel_id not in self._loading:
            await super().cull_kernel_if_idle(kernel_id)

    async def close(self) -> None:
        """Stop every kernel, and start no more."""
        if self._preparing is not None:
            self._preparing.cancel()
        await self.shutdown_all(now=True)
