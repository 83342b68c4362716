"""The reading edition: every notebook, the ledger and the manual, as HTML that needs no network."""

import io
import platform
import re
import shutil
import subprocess
import sys
import tempfile
from importlib.metadata import version
from pathlib import Path

import nbformat
from sphinx.application import Sphinx

from ..base.errors import ZikaError
from ..base.files import read_rows, write
from ..base.locations import home, shipped
from ..base.markdown import markdown_table
from ..review.ledger import anchor
from .contents import MANUAL, Notebook, notebooks
from .findings import MEANINGS, Ledger, claims_table, counts_table, headlines, papers

TITLE = "Zika models, re-derived"
_VERSIONS = [
    "zika-compendium",
    "numpy",
    "scipy",
    "sympy",
    "python-flint",
    "pandas",
    "matplotlib",
    "snakemake",
]
_SETTINGS = {
    "project": TITLE,
    "html_title": TITLE,
    "extensions": ["myst_nb", "sphinx-mathjax-offline"],
    "html_theme": "furo",
    "html_static_path": ["_static"],
    "html_css_files": ["site.css"],
    "html_extra_path": ["_files"],
    "html_copy_source": False,
    "html_show_copyright": False,
    "html_use_index": False,
    "exclude_patterns": ["_files"],
    "smartquotes": False,
    "myst_enable_extensions": ["dollarmath"],
    "myst_heading_anchors": 3,
    # Links are left as they are written, so that they can point at claims and at data files.
    "myst_all_links_external": True,
    "nb_execution_mode": "off",
    "nb_render_markdown_format": "myst",
    "nb_code_prompt_show": "code",
    "nb_code_prompt_hide": "hide code",
}
_CSS = """
div.cell details.hide { margin: 0; padding: 0; border: none !important; box-shadow: none; }
div.cell details.hide > summary, div.cell details.hide > summary > .admonition-title {
  background: none !important; border: none !important; margin: 0; padding: 0 !important;
  font-size: 0.8rem; font-weight: normal; color: var(--color-foreground-muted);
}
div.cell details.hide > summary::before, div.cell details.hide > summary::after,
div.cell details.hide .admonition-title::before { display: none; }
div.cell { margin-bottom: 0.4em; }
@media (max-width: 40em) { article table { font-size: 0.72rem; } }
div.cell div.cell_output { padding: 0; margin-top: 0.3em; }
.cell_output img { height: auto !important; background: white; }
.cell_output .output { background: none; border: none; }
.cell_output table { width: auto; table-layout: auto; }
article table td, article table th { text-align: left !important; vertical-align: top; }
article p, article li { overflow-wrap: anywhere; }
article table p { overflow-wrap: normal; }
mjx-container:not([display]) { max-width: 100%; }
blockquote { overflow-x: auto; }
span[id^="claim-"] { scroll-margin-top: 4rem; }
"""


def build() -> None:
    """Replace results/site with a fresh edition of the last rebuild."""
    root = home()
    ledger = read_rows(root / "results/claims.csv")
    with tempfile.TemporaryDirectory(prefix=".site", dir=root / "results") as scratch:
        source, pages = Path(scratch, "source"), Path(scratch, "html")
        write(source / "index.md", _front_page(root, ledger))
        write(source / "ledger.md", _ledger_page(ledger))
        write(source / "figures.md", _figures_page())
        write(source / "colophon.md", _colophon(root))
        write(source / "_static/site.css", _CSS)
        write(source / "_files/claims.csv", (root / "results/claims.csv").read_bytes())
        for notebook in notebooks().values():
            _add_notebook(root, source, notebook)
        for page in MANUAL:
            write(source / f"{page}.md", _relinked((root / f"docs/{page}.md").read_text("utf-8")))
        complaints = io.StringIO()
        Sphinx(
            source, None, pages, Path(scratch, "trees"), "html", dict(_SETTINGS), None, complaints
        ).build()
        if complaints.getvalue():
            print(complaints.getvalue().replace(scratch, ""), file=sys.stderr)
        if not (pages / "index.html").is_file():
            raise ZikaError("Sphinx did not build the site. Mend what it reported above.")
        if (root / "results/site").exists():
            (root / "results/site").rename(Path(scratch, "old"))
        pages.rename(root / "results/site")


def _relinked(text: str) -> str:
    """Links between files of the repository, as links between pages."""
    text = re.sub(
        r"\]\((?:\.\./notebooks/)?([\w-]+)\.(?:md|ipynb)(#[\w-]+)?\)", r"](\1.html\2)", text
    )
    return re.sub(
        r"\[([^\]]+)\]\(\.\./[^)]+\)", r"\1", text.replace("(findings.html", "(ledger.html")
    )


def _figure_links(notebook: Notebook, figure: str) -> str:
    stem = f"figures/{notebook.name}/{figure}"
    return f"[data]({stem}.csv) · [PDF]({stem}.pdf)"


def _add_notebook(root: Path, source: Path, notebook: Notebook) -> None:
    document = nbformat.read(root / f"results/notebooks/{notebook.name}.ipynb", 4)
    document.cells = _joined(document.cells)
    for cell in (cell for cell in document.cells if cell.cell_type == "code"):
        cell.metadata.tags, outputs = ["hide-input"], []
        for output in (output for output in cell.outputs if output.output_type != "stream"):
            if figure := output.metadata.get("figure"):
                output.metadata = nbformat.from_dict(
                    {"image/png": {"alt": notebook.figures[figure]}}
                )
                marker, links = f'<span id="{figure}"></span>', _figure_links(notebook, figure)
                outputs += [_markdown(marker), output, _markdown(f"<small>{links}</small>")]
            else:
                outputs.append(output)
        cell.outputs = outputs
    write(source / f"{notebook.name}.ipynb", nbformat.writes(document))
    for file, place in notebook.outputs().items():
        if file.startswith("figures/") and file.endswith((".csv", ".pdf")):
            target = source / "_files/figures" / notebook.name / Path(file).name
            write(target, (root / place).read_bytes())


def _joined(cells: list[nbformat.NotebookNode]) -> list[nbformat.NotebookNode]:
    """Each silent code cell joined to the next, so that a reader meets one fold and not several."""
    joined: list[nbformat.NotebookNode] = []
    for cell in cells:
        if joined and cell.cell_type == joined[-1].cell_type == "code" and not joined[-1].outputs:
            cell.source = f"{joined.pop().source}\n\n{cell.source}"
        joined.append(cell)
    return joined


def _markdown(text: str) -> nbformat.NotebookNode:
    return nbformat.v4.new_output("display_data", {"text/markdown": text})


def _contents(caption: str, pages: list[str]) -> str:
    return "\n".join(["```{toctree}", ":hidden:", f":caption: {caption}", *pages, "```"])


def _front_page(root: Path, ledger: Ledger) -> str:
    blocks = [
        f"# {TITLE}",
        "Five papers model Zika virus with differential equations. Each is derived again here from "
        "its own equations, and each claim gets a verdict that is computed, with evidence that you "
        "can rerun. The [ledger](ledger.html) lists them all.",
        counts_table(ledger, lambda notebook: f"{notebook.name}.html"),
    ]
    for notebook, _ in papers(ledger):
        blocks += [f"## [{notebook.title}]({notebook.name}.html)", headlines(root, notebook)]
    further = [n for n in notebooks().values() if not n.citation]
    blocks += ["## Beyond the papers", "\n".join(f"- [{n.title}]({n.name}.html)" for n in further)]
    blocks.append(_contents("The papers", [notebook.name for notebook, _ in papers(ledger)]))
    blocks.append(_contents("Beyond the papers", [notebook.name for notebook in further]))
    blocks.append(_contents("Reference", ["ledger", "figures", *MANUAL, "colophon"]))
    return "\n\n".join(blocks)


def _ledger_page(ledger: Ledger) -> str:
    blocks = [
        "# The ledger",
        "Each id leads to its derivation. Download it as [CSV](claims.csv).",
        MEANINGS,
    ]
    for notebook, claims in papers(ledger):
        linked = [
            row | {"id": f"[{row['id']}]({notebook.name}.html#{anchor(row['id'])})"}
            for row in claims
        ]
        blocks += [f"## {notebook.title}", claims_table(linked)]
    return "\n\n".join(blocks)


def _figures_page() -> str:
    blocks = ["# The figures", "Each title leads to the place in the notebook that draws it."]
    for notebook in notebooks().values():
        rows = [
            f"- [{title}]({notebook.name}.html#{figure}): {_figure_links(notebook, figure)}"
            for figure, title in notebook.figures.items()
        ]
        blocks += [f"## {notebook.title}", "\n".join(rows)]
    return "\n\n".join(blocks)


def _commit(root: Path) -> str:
    if (root / ".git").exists() and shutil.which("git"):
        command = [
            "git",
            "describe",
            "--always",
            "--abbrev=40",
            "--exclude=*",
            "--dirty=, with changes",
        ]
        if found := subprocess.run(
            command, cwd=root, capture_output=True, text=True
        ).stdout.strip():
            return found
    recorded = shipped() / "COMMIT"
    return recorded.read_text().strip() if recorded.is_file() else "not known"


def _colophon(root: Path) -> str:
    rows = {"commit": _commit(root), "Python": platform.python_version()}
    rows |= {name: version(name) for name in _VERSIONS}
    table = markdown_table(["Built from", "Version"], [(k, f"`{v}`") for k, v in rows.items()])
    return f"# Colophon\n\n{table}\n"
