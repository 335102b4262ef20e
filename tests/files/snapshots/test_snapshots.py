import io
import pickle
import struct
import tracemalloc
import zipfile
import zlib
from pathlib import Path

import numpy as np
import pytest
import scipy.io
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays

from explorer import Chase, InputError, Polynomials
from explorer.files.exports import chase_mat, chase_npz
from explorer.files.snapshots import load_snapshots, read_snapshots
from tests.debugging.chases import chase

SAMPLES = Path(__file__).parent.parent / "samples"
HS, KS = map(np.array, chase("QZ", m=4).arguments())
FUZZ = settings(
    derandomize=True, deadline=None, max_examples=300, suppress_health_check=HealthCheck
)


def written(write, *arguments, **named):
    file = io.BytesIO()
    write(file, *arguments, **named)
    return file.getvalue()


def mat(compress=True, **variables):
    return written(scipy.io.savemat, variables, do_compression=compress)


def pages(series):
    return np.moveaxis(series, 0, 2)


def cells(series):
    array = np.empty(len(series), dtype=object)
    for i, matrix in enumerate(series):
        array[i] = matrix
    return array


def frames(made, name):
    return [getattr(made.frame(i), name) for i in range(len(made) + 1)]


PENCILS = {
    "npz": written(np.savez, Hs=HS, Ks=KS),
    "packed, with other variables": written(
        np.savez_compressed, H=HS[-1], Hs=HS, Ks=KS, k=3, note="text", log=[{}]
    ),
    "npz, last axis": written(np.savez, H=pages(HS), K=np.asfortranarray(pages(KS))),
    "big-endian": written(np.savez, A=HS.astype(">c16"), B=KS.astype(">c16")),
    "numbered": written(
        np.savez,
        **{f"{n}_{5 * i}": A[i] for n, A in [("H", HS), ("K", KS)] for i in range(len(HS))},
    ),
    "mat v7": mat(Hs=pages(HS), Ks=pages(KS), note="text", options={"a": 1}, empty=[]),
    "mat v6": mat(False, Hs=pages(HS), Ks=pages(KS)),
    "mat, first axis": mat(hs=HS, ks=KS),
    "cells": mat(Hs=cells([*HS, np.empty((0, 0))]), Ks=cells(KS)),
}


@pytest.mark.parametrize("name", PENCILS)
def test_every_layout_gives_the_same_pencil(name):
    made = read_snapshots(PENCILS[name])
    assert np.array_equal(frames(made, "H"), HS)
    assert np.array_equal(frames(made, "K"), KS)


@pytest.mark.parametrize("dtype", ["f4", "f8", "c8", "c16", "i2"])
@pytest.mark.parametrize("write", [lambda A: written(np.save, A), lambda A: mat(anything=pages(A))])
def test_one_array_of_any_name_and_type(write, dtype):
    series = (10 * (HS if dtype[0] == "c" else HS.real)).astype(dtype)
    made = read_snapshots(write(series))
    assert not made.pencil
    assert np.array_equal(frames(made, "H"), series)
    assert dtype == "i2" or made.frame(1).H.dtype == dtype


def test_a_cube_is_read_along_the_axis_that_keeps_the_norm():
    cube = HS[:4]
    for data in [
        mat(Hs=cube),
        mat(Hs=pages(cube)),
        *(written(np.save, A) for A in (cube, pages(cube))),
    ]:
        assert np.array_equal(frames(read_snapshots(data), "H"), cube)


def test_snapshots_that_shrink():
    series = [HS[0], HS[1], HS[1, 1:, 1:]]
    for data in (written(np.savez, *series), mat(Hs=cells(series))):
        assert [len(H) for H in frames(read_snapshots(data), "H")] == [4, 4, 3]


def test_files_that_octave_wrote():
    """Both come from a sweep that multiplies its columns by G.' instead of G'."""
    path = SAMPLES / "octave-v7.mat"
    made = load_snapshots(path)
    assert np.array_equal(pages(np.array(frames(made, "H"))), scipy.io.loadmat(path)["Hs"])
    assert made.first_fault().step == 2
    in_cells = load_snapshots(SAMPLES / "octave-v6-cells.mat")
    assert np.array_equal(frames(in_cells, "H"), frames(made, "H")[:2])


@pytest.mark.parametrize("export", [chase_npz, chase_mat])
def test_our_own_exports(export):
    for own in (Polynomials([1, 2, 3j]).downdate(2).chase, Polynomials([1]).chase):
        made = read_snapshots(export(own))
        assert [step.text for step in made] == [step.text for step in own]
        assert made.first_fault() is None


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"", "is empty"),
        (b"1,2\n3,4\n", "expected an npz, npy or MATLAB"),
        (pickle.dumps(HS), "is a pickle"),
        (b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM", r"v7\.3.*'-v7'"),
        (b"# Created by Octave 7", "'-v7'"),
        (written(np.save, np.eye(3)), r"\(n, m, m\).*shape \(3, 3\)"),
        (written(np.save, np.ones((2, 3, 3), bool)), "numbers"),
        (written(np.save, np.array([[["a"]]])), "text"),
        (written(np.savez), "no arrays"),
        (written(np.savez, one=HS, two=KS), "named Hs.*'one'.*'two'"),
        (written(np.savez, Hs=HS, Ks=KS[0]), "Ks is an array of shape"),
        (written(np.savez, Hs=HS, Ks=KS[1:]), "snapshots of H and"),
        (mat(H=np.eye(3)), "m × m × n"),
        (mat(Hs=cells(["a", "b"])), "a cell array that holds text"),
        (PENCILS["mat v7"][:300], "damaged"),
        (PENCILS["npz"][:300], "damaged"),
        (written(np.save, HS)[:300], "cut short"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_refusal_says_what_was_expected(data, words):
    with pytest.raises(InputError, match=words):
        read_snapshots(data)


def test_nothing_is_unpickled(tmp_path):
    class Touches:
        def __reduce__(self):
            return Path.touch, (tmp_path / "touched",)

    objects = np.array([Touches()])
    for data in (written(np.save, objects), written(np.savez, Hs=objects)):
        with pytest.raises(InputError, match="never unpickled"):
            read_snapshots(data)
    assert not (tmp_path / "touched").exists()


def npy_header(shape):
    header = {"descr": "<f8", "fortran_order": False, "shape": shape}
    return written(np.lib.format.write_array_header_1_0, header)


def understated_npz():
    """Its directory claims 200 bytes for a member of 80 MB."""
    data = bytearray(written(np.savez_compressed, Hs=np.zeros((10, 1000, 1000))))
    struct.pack_into("<I", data, data.rindex(b"PK\1\2") + 24, 200)
    return bytes(data)


def understated_mat():
    packed = zlib.compress(struct.pack("<II", 14, 64) + bytes(80_000_000))
    return mat()[:128] + struct.pack("<II", 15, len(packed)) + packed


def bzipped_npz():
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_BZIP2) as archive:
        archive.writestr("Hs.npy", written(np.save, HS))
    return file.getvalue()


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: written(np.savez_compressed, Hs=np.zeros((10, 1000, 1000))), "the limit"),
        (lambda: mat(Hs=np.zeros((1000, 1000, 10))), "the limit"),
        (lambda: npy_header((10**6, 10**6, 10**6)), "the limit"),
        (understated_npz, "damaged"),
        (understated_mat, "damaged"),
        (bzipped_npz, "not packed as"),
    ],
)
def test_a_file_that_unpacks_too_far_is_refused_in_little_memory(make, words):
    data = make()
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=words):
            read_snapshots(data, limit=10_000_000)
        assert tracemalloc.get_traced_memory()[1] < 50_000_000
    finally:
        tracemalloc.stop()


def test_a_huge_file_is_refused_unread(tmp_path):
    with open(tmp_path / "huge.npy", "wb") as file:
        file.truncate(10**9)
    with pytest.raises(InputError, match="larger than"):
        load_snapshots(tmp_path / "huge.npy")


def survives(make):
    try:
        made = make()
    except InputError:
        return
    found = made.first_fault()
    assert found is None or (0 <= found.step <= len(made) and found.message)
    assert all(step.text for step in made)


SEEDS = [*PENCILS.values(), written(np.save, HS), mat(False, Hs=cells(HS[:2, :2, :2].real))]


@FUZZ
@given(st.sampled_from(SEEDS), st.data())
def test_damaged_files_give_a_chase_or_an_input_error(seed, data):
    damaged = bytearray(seed)
    places = st.integers(0, 300) | st.integers(-200, -1) | st.integers(0, len(seed) - 1)
    for at, new in data.draw(
        st.lists(st.tuples(places, st.binary(min_size=1, max_size=4)), max_size=4)
    ):
        at %= len(seed)
        damaged[at : at + len(new)] = new
    cut = data.draw(st.none() | st.integers(0, len(seed)))
    survives(lambda: read_snapshots(bytes(damaged[:cut])))


@FUZZ
@given(st.data(), st.integers(1, 5), st.integers(1, 2), st.sampled_from(["f8", "c16", "f4", "i1"]))
def test_any_numbers_give_a_fault_or_none(data, m, parts, dtype):
    series = data.draw(arrays.arrays(dtype, (parts, 3, m, m)))
    sizes = sorted(data.draw(st.lists(st.integers(1, m), min_size=2, max_size=2)), reverse=True)
    cut = [[A[:n, :n] for A, n in zip(part, [m, *sizes], strict=True)] for part in series]
    survives(lambda: Chase.from_snapshots(*cut))
