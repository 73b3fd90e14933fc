"""The example notebook, in a real kernel."""

from pathlib import Path

import nbclient
import nbformat
import pytest

NOTEBOOK = Path(__file__).parents[2] / "examples/researcher.ipynb"


def code_cells(notebook):
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def test_it_is_stored_without_outputs():
    cells = code_cells(nbformat.read(NOTEBOOK, as_version=4))
    assert cells
    assert not any(cell.outputs or cell.execution_count for cell in cells)


@pytest.mark.slow
def test_it_runs_and_shows_answers_charts_and_help(tmp_path, monkeypatch):
    for name in ("IPYTHONDIR", "JUPYTER_DATA_DIR"):
        monkeypatch.setenv(name, str(tmp_path / name))
    notebook = nbformat.read(NOTEBOOK, as_version=4)
    asking = 'print(get_ipython().object_inspect_text("uabt.book"))'
    notebook.cells.append(nbformat.v4.new_code_cell(asking))
    nbclient.NotebookClient(notebook, timeout=600).execute(cwd=tmp_path)

    outputs = [output for cell in code_cells(notebook) for output in cell.outputs]
    assert not [output.text for output in outputs if "Warning" in output.get("text", "")]
    shown = [output.data for output in outputs if "data" in output]
    results = [data for data in shown if "Verdict:" in data.get("text/plain", "")]
    assert ["<table" in data["text/html"] for data in results] == [True] * 2
    assert sum("application/vnd.plotly.v1+json" in data for data in shown) == 2
    assert "given-cvar" in (tmp_path / "ridge.html").read_text(encoding="utf-8")
    assert "cost_bps = 5.0" in outputs[-1].text
