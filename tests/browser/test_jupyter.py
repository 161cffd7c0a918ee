"""The explorer in a real JupyterLab, with no network."""

import sys

import nbformat
import pytest
from pytest import approx

from tests.browser.driver import Driver, running

START = (
    "import explorer as ex, ipywidgets\nproblem = ex.Problem([[0, -1], [2, -1], [2, -2]], "
    "thresholds=[0], names=list('ABC'))\nelsewhere = ex.Problem([100, 200])\n"
)
SHOW = {
    "explore": ("shown = ex.explore(elsewhere)\ndisplay(shown)", "shown.problem"),
    "iframe": ("shown = ex.explore(elsewhere, iframe=True)\ndisplay(shown)", "shown.problem"),
    "widget": (
        "shown = ex.widget(elsewhere)\ndisplay(ipywidgets.VBox([ipywidgets.Label('In a box'), shown]))",
        "shown.value",
    ),
}


@pytest.fixture(scope="module")
def lab(browser, tmp_path_factory):
    folder = tmp_path_factory.mktemp("lab")
    options = [
        "--ip=127.0.0.1", "--port=0", "--no-browser", "--allow-root", "--IdentityProvider.token=test",
        "--expose-app-in-browser", "--LabApp.news_url=None", "--LabApp.extension_manager=readonly",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]  # fmt: skip
    private = {
        f"JUPYTER{name}_DIR": str(folder / name)
        for name in ("_CONFIG", "_RUNTIME", "_DATA", "LAB_SETTINGS", "LAB_WORKSPACES")
    }
    with running([sys.executable, "-m", "jupyterlab", *options], private, folder) as server:
        yield folder, server.url.split("/lab")[0]


def run_cell(page, number):
    page.evaluate(
        """async (number) => {
            const panel = jupyterapp.shell.currentWidget
            await panel.sessionContext.ready
            panel.content.activeCellIndex = number
            await jupyterapp.commands.execute('notebook:run-cell')
        }""",
        number,
    )


@pytest.mark.parametrize("mode", SHOW)
def test_drag_a_point_and_read_the_problem_from_the_kernel(browser, lab, mode):
    (folder, address), (show, attribute) = lab, SHOW[mode]
    cells = [
        f"{START}{show}\n{attribute} = problem",  # set before the browser has drawn, as by Run All
        f"print('mean of B:', {attribute}.means[1, 0])",
        f"{attribute} = problem.replace(delta=2.5)",
    ]
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    nbformat.write(
        nbformat.v4.new_notebook(
            cells=list(map(nbformat.v4.new_code_cell, cells)), metadata=kernel
        ),
        folder / f"{mode}.ipynb",
    )
    user = Driver(browser, width=1600, height=1400)
    notebook = user.page
    notebook.goto(f"{address}/lab/workspaces/{mode}/tree/{mode}.ipynb?token=test")
    notebook.wait_for_function(
        "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status === 'idle'",
        timeout=90_000,
    )
    run_cell(notebook, 0)
    if mode == "iframe":
        user.enter(notebook.locator("iframe[title='Allocation Explorer']"))
    user.ready()
    user.drag("system 1", -0.8, 0)
    dragged = user.number("mean 1 0")
    assert dragged == approx(1.2, abs=0.03)
    run_cell(notebook, 1)
    notebook.get_by_text(f"mean of B: {dragged}").wait_for()

    run_cell(notebook, 2)
    user.scope.get_by_text("so good enough").wait_for()
    assert (user.number("delta"), user.number("mean 1 0")) == (2.5, 2)
    user.click("view regions")  # computed in a thread, and handed back to the kernel's loop
    assert user.marks("canvas", "areas")
    notebook.screenshot(path=folder / f"{mode}.png")
    assert [complaint for complaint in user.complaints if complaint.startswith("http")] == []
    user.context.close()
