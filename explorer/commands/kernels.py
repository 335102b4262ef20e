"""The kernels that the notebooks run in."""

import asyncio
import sys
from datetime import UTC, datetime
from typing import Any

from ipykernel.kernelspec import RESOURCES
from jupyter_client.kernelspec import KernelSpec, KernelSpecManager
from jupyter_server.services.kernels.kernelmanager import AsyncMappingKernelManager

_IMPORTS = "import explorer.widgets.app"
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
            resource_dir=str(RESOURCES),
        )


class SpareKernel(AsyncMappingKernelManager):
    """Keeps one kernel ahead of the visitors, with its imports done.

    Voilà's own preheating renders the page ahead too, so it serves one notebook only, and a blank
    page if the kernel has restarted meanwhile. A spare is culled like any idle kernel.
    """

    _spare: str | None = None
    _preparing: asyncio.Task[None] | None = None

    def visitors(self) -> int:
        """How many kernels belong to pages."""
        return len(set(self.list_kernel_ids()) - {self._spare})

    def prepare(self, delay: float = 0) -> None:
        """Start a spare after the delay, unless there is one."""

        async def start() -> None:
            await asyncio.sleep(delay)
            if self._spare not in self.list_kernel_ids():
                self._spare = await AsyncMappingKernelManager.start_kernel(
                    self,
                    cwd=self.root_dir,
                    extra_arguments=[f"--IPKernelApp.exec_lines={_IMPORTS}"],
                )

        if self._preparing is None or self._preparing.done():
            self._preparing = asyncio.create_task(start())

    async def start_kernel(self, **options: Any) -> str:  # type: ignore[override]
        spare, self._spare = self._spare, None
        self.prepare(delay=_QUIET_SECONDS)
        if spare is None or spare not in self:
            return await super().start_kernel(**options)
        self._kernels[spare].last_activity = datetime.now(UTC)
        return spare

    async def close(self) -> None:
        """Stop every kernel, and start no more."""
        if self._preparing is not None:
            self._preparing.cancel()
        await self.shutdown_all(now=True)
