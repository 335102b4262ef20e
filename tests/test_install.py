"""The wheel, installed outside the checkout."""

import os
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement

from tests.servers import Server, request

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[1]


def python(*arguments, **options):
    return subprocess.run([sys.executable, *arguments], capture_output=True, text=True, **options)


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    """Built by way of the source archive, so that both are tried."""
    folder = tmp_path_factory.mktemp("dist")
    python("-m", "build", "--no-isolation", "--outdir", folder, ROOT, check=True)
    return next(folder.glob("*.whl"))


@pytest.fixture
def site(wheel, tmp_path):
    """The wheel's files alone, without the dependencies, which this environment has."""
    site = tmp_path / "site"
    options = ["--no-deps", "--no-index", "--no-compile", "--target", site]
    python("-m", "pip", "install", *options, wheel, check=True)
    return site


def test_the_wheel_serves_the_app_and_has_every_lesson(site, tmp_path):
    lessons = sorted(path.name for path in ROOT.glob("notebooks/lessons/*.ipynb"))
    assert sorted(os.listdir(site / "explorer/notebooks/lessons")) == lessons
    assert (site / "explorer/notebooks/explore.ipynb").is_file()
    assert (site / "share/jupyter/voila/templates/chase-explorer/watchdog.js").is_file()
    assert (site / "explorer/py.typed").is_file()
    assert (site / "share/jupyter/voila/templates/chase-explorer/index.html.j2").is_file()

    # Numba's cache saves a minute of compiling. It is valid for sources with the same time stamp.
    for cache in {index.parent for index in ROOT.glob("explorer/**/*.nbi")}:
        target = site / cache.relative_to(ROOT)
        shutil.copytree(cache, target, ignore=shutil.ignore_patterns("*.pyc", "*.tmp*"))
        for source in cache.parent.glob("*.py"):
            shutil.copystat(source, target.with_name(source.name))
    command = [site / "bin/chase-explorer"]
    with Server(command=command, cwd=tmp_path, env={"PYTHONPATH": str(site)}) as server:
        assert "widget-view" in request(server.url).text
        assert Path(server.kernels()[0].cwd()).is_relative_to(site)


@pytest.fixture
def read_only(site, tmp_path):
    """Nowhere to cache. Files stand in the way, since modes do not bind root."""
    for package in list(site.rglob("__init__.py")):
        package.with_name("__pycache__").touch()
    (tmp_path / "home").touch()
    env = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    home = str(tmp_path / "home")
    return env | {"PYTHONPATH": str(site), "HOME": home, "XDG_CACHE_HOME": home}


def test_a_read_only_install_still_runs(read_only, site, tmp_path):
    script = """
import explorer
print(explorer.__file__, *explorer.Polynomials([3, 7, 1], [1, 3**0.5, 2]).downdate(1).H.flat)
"""
    path, *entries = python("-c", script, cwd=tmp_path, env=read_only, check=True).stdout.split()
    assert Path(path).is_relative_to(site)
    assert list(map(float, entries)) == pytest.approx([6, 3**0.5, 3**0.5, 4], abs=1e-13)
    assert not list(tmp_path.rglob("*.nbi"))


def test_with_nowhere_to_cache_a_server_lends_its_kernels_a_folder(read_only, tmp_path):
    script = """
import os
from explorer.commands import warm
warm._SCRIPT = "from explorer.kernels.rotations import givens; givens(3.0, 4.0)"
with warm.warm_cache():
    folder = os.environ["NUMBA_CACHE_DIR"]
    assert any(name.endswith(".nbi") for _, _, names in os.walk(folder) for name in names)
assert not os.path.exists(folder)
"""
    result = python("-c", script, cwd=tmp_path, env=read_only)
    assert result.returncode == 0, result.stderr

    result = python("-m", "explorer", "warm", cwd=tmp_path, env=read_only)
    assert result.returncode == 2
    assert "NUMBA_CACHE_DIR" in result.stderr


def test_the_bounds_admit_older_jupyterlabs_and_an_intel_macs_last_numba():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]

    def admits(name, version, **machine):
        return all(
            version in one.specifier
            for one in map(Requirement, project["dependencies"])
            if one.name == name and (one.marker is None or one.marker.evaluate(machine))
        )

    intel, apple = ({"sys_platform": "darwin", "platform_machine": m} for m in ("x86_64", "arm64"))
    assert admits("jupyterlab", "4.4.0")
    assert admits("numba", "0.62.1", **intel) and not admits("numba", "0.63.0", **intel)
    assert admits("numba", "0.63.0", **apple)
