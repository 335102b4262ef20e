import numpy as np

from explorer.commands.cli import main
from tests.debugging.chases import Slip, chase


def check(tmp_path, capsys, Hs):
    np.save(tmp_path / "chase.npy", Hs)
    status = main(["check", str(tmp_path / "chase.npy")])
    return status, *capsys.readouterr()


def test_a_correct_chase(tmp_path, capsys):
    status, out, error = check(tmp_path, capsys, *chase("QR").arguments())
    assert (status, out.splitlines()[0], error) == (0, "No fault in 12 steps.", "")
    assert "neither Rayleigh's nor Wilkinson's" in out.splitlines()[1]


def test_a_fault(tmp_path, capsys):
    status, out, _ = check(tmp_path, capsys, *chase("QR", slip=Slip("conjugate", 5)).arguments())
    assert (status, out.startswith("Fault at step 6 of 12: "), "conjugate" in out) == (
        1,
        True,
        True,
    )


def test_snapshots_that_were_not_copied_get_a_remark(tmp_path, capsys):
    status, out, _ = check(tmp_path, capsys, [np.eye(3)] * 4)
    assert (status, "saved as a copy" in out) == (0, True)


def test_bad_input_gets_one_line(tmp_path, capsys):
    status, out, error = check(tmp_path, capsys, np.eye(3))
    assert (status, out, error.count("\n"), "(n, m, m)" in error) == (2, "", 1, True)
    for path in (tmp_path / "absent.npz", tmp_path):
        assert main(["check", str(path)]) == 2
