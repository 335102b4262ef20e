"""How the app's server and JupyterLab start a kernel."""

import os
import sys

from ipykernel.kernelspec import RESOURCES
from jupyter_client.kernelspec import KernelSpec, KernelSpecManager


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
