import nbformat
import pytest
from jupyter_client.manager import start_new_kernel
from nbclient import NotebookClient
from support import ROOT, case, fatigue, write


@pytest.mark.slow
@pytest.mark.parametrize(
    "path", sorted((ROOT / "demos").glob("*.ipynb")), ids=lambda path: path.stem
)
def test_a_notebook_runs_and_draws(path, tmp_path, monkeypatch):
    monkeypatch.delenv("MPLBACKEND")
    notebook = nbformat.read(path, as_version=4)
    NotebookClient(notebook, timeout=900, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert any("image/png" in output.get("data", {}) for output in outputs)
    assert not [output.text for output in outputs if "Warning" in output.get("text", "")]
    shows_a_bar = any(
        "<progress" in output.get("data", {}).get("text/html", "") for output in outputs
    )
    assert shows_a_bar == any("puck_pf.run(" in cell.source for cell in notebook.cells)


@pytest.mark.slow
def test_interrupting_the_kernel_keeps_what_was_computed(tmp_path):
    path = write(case("cnt", 0, fatigue(displacement=0.073), h=0.5), tmp_path / "a.toml")
    manager, client = start_new_kernel()

    def interrupt_once_it_cracks(message):
        if "phi 0.9" in str(message["content"]) and not sent:
            sent.append(manager.interrupt_kernel())

    try:
        sent = []
        code = f"import puck_pf; result = puck_pf.run(puck_pf.Case.from_toml({str(path)!r}))"
        client.execute_interactive(code, output_hook=interrupt_once_it_cracks, timeout=300)
        check = "assert result.summary.status == 'interrupted' and result.summary.max_phi_inter_fibre > 0.89"
        assert client.execute_interactive(check, timeout=60)["content"]["status"] == "ok"
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)
