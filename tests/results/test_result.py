import json
import shutil
from pathlib import Path

import numpy as np
import pytest
import pyvista
from matplotlib.figure import Figure
from support import fatigue, small

import puck_pf

FORMAT_1 = Path(__file__).parent.parent / "data" / "format-1"


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    return puck_pf.run(small("oht", 90, fatigue(force=230)), tmp_path_factory.mktemp("run"))


def test_a_stored_result_opens_whole(result):
    again = puck_pf.load(result.folder)
    assert (again.summary, list(again.history)) == (result.summary, list(result.history))
    assert again.case.to_dict() == result.case.to_dict()
    assert all(
        np.array_equal(again.field(name), result.field(name)) for name in result.fields.names
    )


def test_paraview_s_reader_sees_the_series(result):
    reader = pyvista.get_reader(result.folder / "fields.pvd")
    assert reader.time_values == result.stored_increments
    assert reader.time_values[-1] == len(result.history)
    reader.set_active_time_value(reader.time_values[-1])
    grid = reader.read()[0]
    nodes, cells = grid["node_id"], grid["cell_id"]
    assert grid.points[:, :2] == pytest.approx(result.fields.mesh.points[nodes])
    for name in (
        "phi_inter_fibre",
        "effort_fibre",
        "chi_inter_fibre",
        "kappa_inter_fibre",
        "latch_inter_fibre",
        "tau_12",
    ):
        assert grid[name] == pytest.approx(
            result.field(name)[nodes if name in grid.point_data else cells], rel=1e-6, abs=1e-9
        )
    assert grid["displacement"][:, 1].max() == pytest.approx(result.history[-1].displacement)


def test_plots_take_and_return_axes_or_a_plotter(result):
    ax = Figure().subplots()
    assert result.plot_history(ax) is ax
    assert ax.lines[0].get_xydata()[-1] == pytest.approx(
        [result.summary.cycles, result.summary.stiffness_ratio]
    )
    assert result.plot_field("sigma_2", ax=ax, increment=1) is ax
    plotter = result.plot_field("phi_inter_fibre")
    assert result.plot_field("displacement", plotter=plotter) is plotter
    assert plotter._repr_png_().startswith(b"\x89PNG")
    plotter.close()
    with pytest.raises(puck_pf.InputError, match="mean 'phi_fibre'"):
        result.field("phi_fiber")


def test_the_history_is_a_data_frame(result):
    assert result.history.to_dataframe()["force"].to_numpy() == pytest.approx(230)


def test_a_folder_of_format_1_opens_and_resumes(tmp_path):
    """Never rewrite this folder: it stands for what users have stored."""
    folder = shutil.copytree(FORMAT_1, tmp_path / "old")
    old = puck_pf.load(folder)
    assert (old.summary.format, old.summary.status, old.summary.cycles) == (1, "runout", 1500)
    assert old.history[-1].max_phi_inter_fibre == old.field("phi_inter_fibre").max() > 0
    kappa = old.frame(old.stored_increments[-1])["kappa_inter_fibre"]
    assert kappa == pytest.approx(old.field("kappa_inter_fibre"))
    longer = old.case.with_changes({"step.cycles": 10**6})
    resumed = puck_pf.run(longer, folder, resume=True).summary
    assert resumed.resumed_from_cycle == 1500
    assert resumed.cycles_to_failure == pytest.approx(
        puck_pf.run(longer).summary.cycles_to_failure, rel=0.01
    )


def test_a_later_format_or_a_damaged_folder_is_refused(result, tmp_path):
    folder = shutil.copytree(result.folder, tmp_path / "copy")
    (folder / "final_fields.npz").write_bytes(b"PK")
    with pytest.raises(puck_pf.InputError, match=r"final_fields\.npz"):
        puck_pf.load(folder)
    (folder / "summary.json").write_text(json.dumps({"format": 99}))
    with pytest.raises(puck_pf.InputError, match="later puck-pf"):
        puck_pf.load(folder)
