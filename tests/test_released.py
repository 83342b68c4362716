"""What was written against commit 92f0233, or stored by it, still works.

That commit wrote the files in released/. A line of names.txt is a module and what it defined.
"""

import shutil
import subprocess
import sys
from importlib import import_module
from importlib.util import find_spec

import pytest
import yaml
from workspace import ROOT, SNAKEMAKE, run

import zika_core as zk
from zika_core.base.files import read_rows
from zika_core.workflow.findings import claims_table
from zika_core.workflow.runs import configured

RELEASE, FILES = "92f0233", ROOT / "tests/released"
NAMES = {line.split()[0]: line.split()[1:] for line in (FILES / "names.txt").open()}
# Each name is the first thing asked of a newly imported package. Only the libraries stay loaded.
EACH_NAME_FIRST = """
import sys
finders = list(sys.meta_path)
for name in sys.argv[1:]:
    for loaded in [m for m in sys.modules if m.startswith("zika_core")]:
        del sys.modules[loaded]
    sys.meta_path[:] = finders
    import zika_core
    print(name, getattr(zika_core, name) is not None)
"""


def test_every_public_name_resolves_first_thing():
    assert set(NAMES["zika_core"]) <= set(zk.__all__)
    said = run([sys.executable, "-c", EACH_NAME_FIRST, *zk.__all__], ROOT)
    assert said.splitlines() == [f"{name} True" for name in zk.__all__]


@pytest.mark.parametrize("path", NAMES)
def test_every_module_path_holds_what_it_held(path):
    if path.endswith("taylor") and not find_spec("heyoka"):
        pytest.skip("heyoka is not installed")
    module = import_module(path)
    assert [name for name in NAMES[path] if not hasattr(module, name)] == []


def test_an_old_path_gives_the_very_same_objects():
    import zika_core.readers.sbml
    from zika_core.errors import ZikaError
    from zika_core.scenarios import Scenario, get_scenario

    assert (ZikaError, Scenario, get_scenario) == (zk.ZikaError, zk.Scenario, zk.get_scenario)
    assert zika_core.readers.sbml is import_module("zika_core.sbml.reading")
    assert zk.model.Model is zk.Model and not hasattr(zk, "modell")
    assert zk.models.ainisa.model is zk.get_model("ainisa")


def test_a_limit_set_through_a_split_module_takes_effect(monkeypatch):
    monkeypatch.setattr("zika_core.scenarios.MEGABYTE", 10)
    with pytest.raises(zk.ZikaError, match="over the limit"):
        zk.get_scenario("eze", "table1")


def test_an_old_path_can_be_run():
    script = "import runpy; print(runpy.run_module('zika_core.models.eze')['model'].name)"
    assert run([sys.executable, "-c", script], ROOT) == "eze\n"


def test_a_folder_laid_out_by_the_release_builds_with_its_own_snakefile_and_notebooks(tmp_path):
    parts = ["Snakefile", "config.yaml", "notebooks", "docs", "examples", "profiles", "data"]
    command = ["git", "archive", f"--output={tmp_path / 'old.zip'}", RELEASE, *parts]
    if not shutil.which("git") or subprocess.run(command, cwd=ROOT).returncode:
        pytest.skip("the project's history is not here")
    shutil.unpack_archive(tmp_path / "old.zip", tmp_path)
    run([*SNAKEMAKE, "--cores", "all"], tmp_path)
    assert (tmp_path / "results/site/index.html").is_file()
    then, now = (
        {row["id"]: row["verdict"] for row in read_rows(file)}
        for file in (FILES / "claims.csv", tmp_path / "results/claims.csv")
    )
    # That notebook's proof of B7 leaves out the hypothesis under which its region is invariant.
    assert now == then | {"B7": "undetermined"}


def test_a_scenario_and_its_sbml_still_open():
    scenario = zk.read_scenario(zk.get_model("eze"), FILES / "scenario.csv")
    model, exported = zk.read_sbml(FILES / "model.xml")
    assert (exported.parameters, exported.initial) == (scenario.parameters, scenario.initial)
    assert scenario.parameters["b"] == 0.5 and scenario.entries["b"].source == "printed"
    assert zk.r0(model, exported.parameters) == pytest.approx(
        zk.r0(zk.get_model("eze"), scenario.parameters)
    )
    assert sum(flow.infection for flow in model.flows) == 3 and model.ranges["p"] == (0, 1)


def test_a_configuration_and_a_run_record_still_open():
    config, record = (yaml.safe_load((FILES / f"{n}.yaml").read_text()) for n in ("config", "run"))
    runs, grids = configured(config)
    assert runs["strong-isolation"].parameters == {"rho": 0.6, "days": 1000}
    assert len(grids["isolation"]) == 6
    assert configured({"runs": {"again": record}})[0]["again"].record == record


def test_an_eight_column_ledger_still_opens():
    rows = read_rows(FILES / "claims.csv")
    assert len(rows[0]) == 8 and len(claims_table(rows).splitlines()) == len(rows) + 2
