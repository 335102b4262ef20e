import io
import os
import subprocess
import sys
import warnings

import pytest

from explorer import AccuracyWarning, InputError
from explorer.commands import serve
from explorer.commands.cli import COMMANDS, main
from tests.servers import COMMAND


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--port", "http"], "0 to 65535"),
        (["--port", "65536"], "0 to 65535"),
        (["--idle-timeout", "0"], "from 1 up"),
        (["--max-visitors", "-3"], "from 1 up"),
        (["--spare", "-1"], "from 0 up"),
        (["--spare", "9", "--max-visitors", "8"], "more than --max-visitors 8"),
        (["--base-url", "http://example/"], "/chase/"),
        (["--colour"], "--colour"),
        (["dance"], "dance"),
        (["--port", "9000", "lab"], "go after it"),
    ],
)
def test_bad_arguments_get_one_line_and_status_2(arguments, cause, capsys):
    assert main(arguments) == 2
    out, err = capsys.readouterr()
    assert out == ""
    assert err.count("\n") == 1
    assert cause in err


@pytest.mark.parametrize(
    ("error", "status", "line"),
    [
        (InputError("two\nlines"), 2, "chase-explorer: error: two lines\n"),
        (PermissionError(13, "Not yours", "a.csv"), 2, "chase-explorer: error: a.csv: Not yours\n"),
        (KeyboardInterrupt(), 130, ""),
    ],
)
def test_a_command_that_fails_shows_no_traceback(error, status, line, monkeypatch, capsys):
    def run(args):
        raise error

    monkeypatch.setattr(serve, "run", run)
    assert main([]) == status
    assert capsys.readouterr().err == line


@pytest.mark.filterwarnings("always")
def test_a_warning_is_one_line(monkeypatch, capsys):
    def run(args):
        warnings.warn("digits were lost", AccuracyWarning, stacklevel=1)
        return 0

    monkeypatch.setattr(serve, "run", run)
    assert main([]) == 0
    assert capsys.readouterr().err == "chase-explorer: warning: digits were lost\n"


@pytest.mark.parametrize("prefix", ["a/b", "/a/b", "a/b/", "//a//b/"])
def test_a_prefix_may_be_typed_with_or_without_slashes(prefix, monkeypatch):
    seen = []
    monkeypatch.setattr(serve, "run", lambda args: seen.append(args.base_url) or 0)
    main(["--base-url", prefix])
    assert seen == ["/a/b/"]


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_has_help(name, capsys):
    with pytest.raises(SystemExit, match="0"):
        main([name, "--help"])
    assert f"usage: chase-explorer {name}" in capsys.readouterr().out


def test_the_help_lists_the_commands_from_any_folder(tmp_path):
    text = subprocess.check_output([*COMMAND, "--help"], cwd=tmp_path, text=True)
    assert all(name in text for name in [*COMMANDS, "--port", "--no-browser"])


def encoded_output(encoding, monkeypatch):
    """The bytes of standard output and error, which are strict about this encoding."""
    stream = io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)
    monkeypatch.setattr(sys, "stdout", stream)
    monkeypatch.setattr(sys, "stderr", stream)
    return stream.buffer


@pytest.mark.parametrize("encoding", ["cp1252", "cp437", "ascii"])
@pytest.mark.parametrize("name", ["", *COMMANDS])
def test_the_help_is_readable_in_a_narrow_encoding(name, encoding, monkeypatch):
    output = encoded_output(encoding, monkeypatch)
    with pytest.raises(SystemExit, match="0"):
        main([*name.split(), "--help"])
    text = output.getvalue().decode(encoding)
    assert "usage:" in text
    assert "\\u" not in text and "\\x" not in text


@pytest.mark.parametrize(
    ("encoding", "expected"),
    [
        ("utf-8", "1/σ² − ‖λ‖ 水"),
        ("cp1252", "1/sigma² - ||lambda|| \\u6c34"),
        ("ascii", "1/sigma^2 - ||lambda|| \\u6c34"),
    ],
)
def test_a_sign_that_the_encoding_lacks_is_spelled_out(encoding, expected, monkeypatch):
    output = encoded_output(encoding, monkeypatch)
    monkeypatch.setattr(serve, "run", lambda args: print("1/σ² − ‖λ‖ 水", end="") or 0)
    assert main([]) == 0
    assert output.getvalue().decode(encoding) == expected


def test_an_experiment_writes_its_files_under_windows_code_page(tmp_path, monkeypatch):
    output = encoded_output("cp1252", monkeypatch)
    assert main(["experiment", "circle", "--small", "--out", str(tmp_path)]) == 0
    assert {path.suffix for path in tmp_path.iterdir()} == {".txt", ".csv", ".png"}
    assert b"Wrote" in output.getvalue()


def test_warm_has_nothing_to_do_without_the_compiler():
    subprocess.run([*COMMAND, "warm"], env=os.environ | {"NUMBA_DISABLE_JIT": "1"}, check=True)
