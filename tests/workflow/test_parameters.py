"""Parameters, as plain papermill gives them and as a user of JupyterLab types them."""

import sys

import jupytext
import papermill
import pytest
from IPython.core.interactiveshell import InteractiveShell
from traitlets.config import Config
from workspace import ROOT, prose, run

import zika_core as zk
from zika_core.workflow.contents import notebooks

PAPERMILL = [sys.executable, "-m", "papermill"]
SYMBOLS = "import sympy as sp\nrho, omega, s = sp.symbols('rho omega s')"


def opening(name):
    """A notebook as far as the cell that opens its study."""
    document = jupytext.read(ROOT / f"notebooks/{name}.py")
    last = next(n for n, cell in enumerate(document.cells) if "zk.Study(" in cell.source)
    document.cells = document.cells[: last + 1]
    return document


def parameters_cell(name="ainisa_isolation", **typed):
    (cell,) = (c.source for c in opening(name).cells if "parameters" in c.metadata.get("tags", []))
    for key, text in typed.items():
        assert f"\n{key} = None" in cell
        cell = cell.replace(f"\n{key} = None", f"\n{key} = {text}")
    return cell


@pytest.fixture
def lab():
    """Runs cells in one IPython session, and then opens a study, which it returns."""
    shell = InteractiveShell(config=Config(HistoryManager={"enabled": False}))

    def session(*cells, name="ainisa_isolation"):
        for cell in (*cells, f"import zika_core as zk\nstudy = zk.Study({name!r}, globals())"):
            shell.run_cell(cell, store_history=True).raise_error()
        return shell.user_ns["study"]

    yield session
    shell.restore_sys_module_state()


@pytest.fixture
def short(tmp_path):
    jupytext.write(opening("ainisa_isolation"), tmp_path / "in.ipynb")
    return tmp_path


def test_papermill_lists_the_parameters(short):
    said = " ".join(run([*PAPERMILL, "--help-notebook", "in.ipynb"], short).split())
    assert "alpha_1: Unknown type (default None) mosquito biting rate, per day (0.5)" in said
    assert "Unable to parse" not in said


def test_papermill_takes_parameters_starting_values_and_changes(short):
    flags = ["-p", "rho", "0.6", "-p", "s", "1/2", "-y", "changes: {mu_1: 1e-5}"]
    said = run([*PAPERMILL, "in.ipynb", "out.ipynb", *flags], short, PYTHONPATH=str(ROOT))
    shown = " ".join(prose(short / "out.ipynb").split())
    assert "unknown parameter" not in said
    assert all(value in shown for value in ("ρ = 0.6", "s = 0.5", "μ₁ = 1e-05"))


def test_papermill_stops_at_an_unknown_name(short):
    command = [*PAPERMILL, "in.ipynb", "out.ipynb", "-p", "rh0", "0.6"]
    assert "Did you mean 'rho'?" in run(command, short, succeeds=False, PYTHONPATH=str(ROOT))


@pytest.mark.parametrize("name", notebooks())
def test_every_notebook_refuses_an_unknown_name_injected_or_typed(lab, name):
    nearest, cell = next(iter(notebooks()[name].settings)), parameters_cell(name)
    injected = papermill.translators.translate_parameters("python3", "python", {f"{nearest}z": 1})
    for cells in ([cell, injected], [f"{cell}\n{nearest}z = 1"]):
        with pytest.raises(zk.ZikaError, match=f"'{nearest}z'. Did you mean '{nearest}'"):
            lab(*cells, name=name)
    assert lab(cell, name=name).changes == {}  # The mistake is forgotten once it is mended.


@pytest.mark.parametrize("text", ["True", "[1, 2]", "'fast'", "-1"])
def test_a_value_that_is_no_rate_is_refused(lab, text):
    with pytest.raises(zk.ZikaError, match="rho must be"):
        lab(parameters_cell(rho=text))


def test_changes_must_be_a_mapping(lab):
    with pytest.raises(zk.ZikaError, match="changes must be a dict"):
        lab(parameters_cell(), "# Parameters\nchanges = 'rho=1'\n")


def test_an_injected_value_overrides_one_that_was_saved_in_the_cell(lab):
    injected = "# Parameters\nchanges = {'rho': 0.9}\n"
    assert lab(parameters_cell(rho=0.6, s=0), injected).changes == {"rho": 0.9, "s": 0}


def test_values_survive_their_names_becoming_symbols(lab):
    first = lab(parameters_cell(rho="1 / 4", s=0.5)).changes
    assert first == lab(SYMBOLS).changes == {"rho": 0.25, "s": 0.5}
    assert lab(parameters_cell(rho=0.7), SYMBOLS).changes == {"rho": 0.7}
    assert lab("omega = 0.3", "scratch = 1").changes == {"rho": 0.7, "omega": 0.3}
    assert lab(parameters_cell()).changes == {}


@pytest.mark.parametrize(
    "typed, later", [("None", "for rho in (1, 2): pass"), ("min(1, 2)", SYMBOLS)]
)
def test_a_value_that_was_lost_is_not_guessed(lab, typed, later):
    lab(parameters_cell(rho=typed))
    with pytest.raises(zk.ZikaError, match="Run the parameters cell again"):
        lab(later)


def test_a_cell_of_changes_alone_is_enough(lab):
    cell = "changes = {'rho': 0.6}\ndays = 10"
    lab(cell)
    assert lab(SYMBOLS, "for j in (1, 2): pass", cell).changes == {"rho": 0.6}


def test_a_script_passes_any_namespace():
    names = {"days": 5, "rho": 0.6, "omega": zk.get_model("ainisa").symbols("omega"), "other": 1}
    assert zk.Study("ainisa_isolation", names).changes == {"rho": 0.6}
