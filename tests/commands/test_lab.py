from explorer.commands.cli import main
from explorer.commands.lab import copy_notebooks
from explorer.files.notebooks import NOTEBOOKS


def test_the_copy_has_every_notebook(tmp_path):
    copy_notebooks(tmp_path / "new" / "folder")
    for source in [NOTEBOOKS / "app.ipynb", *NOTEBOOKS.glob("lessons/*.ipynb")]:
        copy = tmp_path / "new" / "folder" / source.relative_to(NOTEBOOKS)
        assert copy.read_bytes() == source.read_bytes()


def test_edits_are_kept_and_a_deleted_notebook_comes_back(tmp_path):
    copy_notebooks(tmp_path)
    lesson = min(tmp_path.glob("lessons/*.ipynb"))
    lesson.write_text("my notes")
    (tmp_path / "app.ipynb").unlink()
    copy_notebooks(tmp_path)
    assert lesson.read_text() == "my notes"
    assert (tmp_path / "app.ipynb").exists()


def test_a_file_in_place_of_the_folder_is_refused(tmp_path, capsys):
    (tmp_path / "taken").write_text("mine")
    assert main(["lab", str(tmp_path / "taken")]) == 2
    assert "need a folder" in capsys.readouterr().err
    assert (tmp_path / "taken").read_text() == "mine"
