"""The site and the sliders, in headless Chromium."""

import re
import secrets
import shutil
import socket
import subprocess
import sys
import time
from pathlib import Path
from urllib.parse import unquote, urlsplit

import jupytext
import pytest
from playwright.sync_api import expect, sync_playwright
from textbook import SIR, sir
from workspace import ROOT, environment

import zika_core as zk
from zika_core.base.files import read_rows
from zika_core.review.ledger import anchor
from zika_core.workflow.contents import notebooks

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
# The text of the page, without typeset maths and without code.
PROSE = """() => {
    const copy = document.querySelector("article").cloneNode(true);
    copy.querySelectorAll("mjx-container, pre, code").forEach(element => element.remove());
    return copy.textContent;
}"""


@pytest.fixture(scope="module")
def browser():
    if not (path := shutil.which("chromium") or shutil.which("google-chrome")):
        pytest.skip("Chromium is not on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@pytest.fixture(scope="module")
def pages(browser, built):
    """What each page of the site holds once it has been opened from disk, at phone width."""
    tab, found = browser.new_page(viewport={"width": 390, "height": 800}), {}
    faults = []
    tab.route(
        re.compile("^https?:"), lambda route: (faults.append(route.request.url), route.abort())
    )
    tab.on("requestfailed", lambda request: faults.append(request.url))
    tab.on("pageerror", lambda error: faults.append(str(error)))
    for file in sorted(built.glob("results/site/*.html")):
        if file.stem != "search":
            tab.goto(file.as_uri())
            tab.evaluate("() => window.MathJax?.startup?.promise")
            found[file] = {
                "prose": tab.evaluate(PROSE),
                "links": tab.eval_on_selector_all("a[href]", "all => all.map(a => a.href)"),
                "ids": tab.eval_on_selector_all("[id]", "all => all.map(e => e.id)"),
                "broken": tab.evaluate("[...document.images].filter(i => !i.naturalWidth).length"),
                "maths": tab.locator("mjx-container").count(),
                "bad maths": tab.locator("mjx-merror, [mathcolor=red]").count(),
                "open code": tab.locator(".cell_input:visible").count(),
                "width": tab.evaluate("document.documentElement.scrollWidth"),
                "faults": list(faults),
            }
            faults.clear()
    return found


def test_pages_need_no_network_and_show_no_raw_latex(pages):
    for file, page in pages.items():
        assert page["faults"] == [] and page["broken"] == page["bad maths"] == 0, file.name
        assert re.findall(r".{0,30}(?:\$|\\[a-zA-Z(\[]).{0,30}", page["prose"]) == [], file.name
        assert page["open code"] == 0 and page["width"] <= 390, file.name
        assert page["maths"] > 10 or file.stem not in notebooks()


def test_no_link_is_broken(pages):
    by_path = {str(file): page for file, page in pages.items()}
    for link in {urlsplit(link) for page in pages.values() for link in page["links"]}:
        if link.scheme == "file":
            assert Path(unquote(link.path)).is_file(), link.geturl()
            assert not link.fragment or link.fragment in by_path[unquote(link.path)]["ids"], (
                link.geturl()
            )


def test_each_claim_and_figure_is_linked(pages, built):
    site = built / "results/site"
    for row in read_rows(built / "results/claims.csv"):
        assert (
            f"{site.as_uri()}/{row['paper']}.html#{anchor(row['id'])}"
            in pages[site / "ledger.html"]["links"]
        )
    for name, notebook in notebooks().items():
        for figure in notebook.figures:
            assert (
                f"{site.as_uri()}/figures/{name}/{figure}.csv"
                in pages[site / f"{name}.html"]["links"]
            )
            assert f"{site.as_uri()}/{name}.html#{figure}" in pages[site / "figures.html"]["links"]
    assert (
        "refuted" in pages[site / "index.html"]["prose"]
        and "commit" in pages[site / "colophon.html"]["prose"]
    )


def test_a_slider_redraws_r0_and_the_picture():
    explorer = zk.explore(sir, zk.Scenario(SIR, {"S": 0.99, "I": 0.01, "R": 0}))
    before = explorer.picture.value
    explorer.sliders["beta"].value = 0.1
    assert "= 0.5<" in explorer.headline.value and explorer.picture.value != before


@pytest.fixture
def lab(tmp_path):
    """A JupyterLab of our own on loopback, holding one paired notebook."""
    header = (ROOT / "notebooks/review.py").read_text().split("# %%")[0]
    call = 'zk.explore(zk.get_model("ainisa"), zk.get_scenario("ainisa", "endemic"))'
    jupytext.write(
        jupytext.reads(f"{header}# %%\nimport zika_core as zk\n\n{call}\n", "py"),
        tmp_path / "try.ipynb",
    )
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port, token = probe.getsockname()[1], secrets.token_hex()
    options = [
        f"--port={port}",
        "--ip=127.0.0.1",
        "--ServerApp.port_retries=0",
        "--no-browser",
        "--allow-root",
        "--LabApp.news_url=None",
        "--LabApp.extension_manager=readonly",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]
    private = {
        f"JUPYTER_{name}_DIR": str(tmp_path / name) for name in ("CONFIG", "DATA", "RUNTIME")
    }
    variables = environment(tmp_path, JUPYTER_TOKEN=token, **private)
    server = subprocess.Popen(
        [sys.executable, "-m", "jupyterlab", *options], cwd=tmp_path, env=variables
    )
    while server.poll() is None and not list(tmp_path.glob("RUNTIME/jpserver-*.html")):
        time.sleep(0.2)
    time.sleep(1)
    yield f"http://127.0.0.1:{port}/lab/tree/try.ipynb?token={token}"
    server.terminate()
    server.wait()


def test_sliders_and_pairing_work_in_jupyterlab(browser, lab, tmp_path):
    tab, patience = browser.new_page(viewport={"width": 1200, "height": 1000}), 120_000
    tab.goto(lab)
    expect(tab.get_by_text("| Idle")).to_be_visible(timeout=patience)
    tab.locator(".jp-Cell .cm-content").first.click()
    tab.keyboard.press("Control+Enter")
    expect(tab.get_by_text("R0 = 2.356")).to_be_visible(timeout=patience)
    picture = tab.locator("img.widget-image")
    before = picture.get_attribute("src")
    readout = tab.locator(".widget-slider", has_text="ρ").locator(".widget-readout")
    readout.fill("2")
    readout.press("Enter")
    expect(tab.get_by_text("R0 = 0.7")).to_be_visible(timeout=patience)
    expect(picture).not_to_have_attribute("src", before, timeout=patience)
    tab.screenshot(path=tmp_path / "sliders.png")
    with tab.expect_response(
        lambda response: response.request.method == "PUT" and "contents/try" in response.url
    ):
        tab.keyboard.press("Control+s")
    assert "zk.explore" in (tmp_path / "try.py").read_text()
