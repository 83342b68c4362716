"""Rebuilds every notebook, figure and verdict, and the site: `snakemake --cores all`.

`snakemake --lint` makes three kinds of remark here, all on purpose:
- No rule names a conda environment or a container. All share the one environment that
  requirements.lock pins, so that a machine with only pip can build.
- No rule has a log file. A job prints nothing unless it fails, and then its one message
  belongs on the screen.
- Commands use JOB from outside their rule. It holds the interpreter's path, which as a parameter
  would make everything out of date whenever the folder is moved.
"""

import shlex
import sys

from zika_core.base.errors import ZikaError
from zika_core.workflow.contents import MANUAL, core_sources, notebooks, scenario_files
from zika_core.workflow.runs import configured


configfile: "config.yaml"


try:
    NOTEBOOKS = notebooks()
    RUNS, GRIDS = configured(config)
except ZikaError as error:
    sys.exit(str(error))

JOB = f"{shlex.quote(sys.executable)} -m zika_core.workflow.jobs"
PAPERS = [name for name, entry in NOTEBOOKS.items() if entry.citation]
REBUILT = [file for entry in NOTEBOOKS.values() for file in entry.outputs().values()]
SBML = [f"results/sbml/{file.parent.name}_{file.stem}.xml" for file in scenario_files()]


localrules:
    ledger,
    sbml,
    grid,
    site,
    refresh,


rule all:
    input:
        REBUILT,
        SBML,
        "results/claims.csv",
        "results/site/index.html",
        collect("results/runs/{name}/run.yaml", name=RUNS),
        collect("results/grids/{name}.csv", name=GRIDS),


for name, entry in NOTEBOOKS.items():

    rule:
        name:
            name
        input:
            entry.inputs(),
        output:
            [file for file in entry.outputs().values() if not file.endswith(".png")],
            [
                report(
                    entry.outputs()[f"figures/{figure}.png"],
                    caption=entry.outputs()[f"figures/{figure}.txt"],
                    category=entry.title,
                    labels={"figure": figure, "title": title},
                )
                for figure, title in entry.figures.items()
            ],
        params:
            notebook=name,
        threads: 1
        resources:
            mem_mb=1500,
            runtime=20,
        shell:
            "{JOB} build {params.notebook}"


rule ledger:
    input:
        collect("results/claims/{paper}.csv", paper=PAPERS),
    output:
        report("results/claims.csv", category="The ledger", labels={"table": "claims"}),
    shell:
        "{JOB} ledger {output} {input}"


rule sbml:
    input:
        scenario_files(),
        core_sources(),
    output:
        SBML,
    shell:
        "{JOB} sbml"


rule site:
    input:
        REBUILT,
        "results/claims.csv",
        collect("docs/{page}.md", page=MANUAL),
    output:
        "results/site/index.html",
    shell:
        "{JOB} site"


# A `run` block, so that the user's values never pass through a shell.
rule run:
    input:
        lambda wildcards: RUNS[wildcards.name].inputs(),
    output:
        "results/runs/{name}/run.yaml",
    params:
        record=lambda wildcards: repr(RUNS[wildcards.name].record),
    threads: 1
    resources:
        mem_mb=1500,
        runtime=20,
    run:
        RUNS[wildcards.name].execute_or_exit()


rule grid:
    input:
        lambda wildcards: collect("results/runs/{name}/run.yaml", name=GRIDS[wildcards.name]),
    output:
        "results/grids/{name}.csv",
    shell:
        "{JOB} grid {output:q} {input:q}"


rule refresh:
    input:
        REBUILT,
        "results/claims.csv",
    shell:
        "{JOB} refresh"
