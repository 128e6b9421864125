"""Take the manual's pictures of the site's demo: `python docs/site/screenshots.py`.

It needs Chromium, and the packages of requirements/ci.txt.
"""

import sys
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory

ROOT = Path(__file__).resolve().parents[2]
sys.path += [str(ROOT / "notebooks"), str(ROOT / "tests" / "widget")]

import hosts  # noqa: E402
from conf import DEMO_TITLE, demo_tree  # noqa: E402
from refresh import smaller  # noqa: E402


def widget_picture(browser, tree):
    """The live widget in JupyterLab, with the segment that has the highest outcome selected."""
    highest = tree.summary()["has 401k"].idxmax()
    [leaf] = tree.nodes.query(f"is_leaf and cluster == {highest}").index
    cell = (
        f"import sys; sys.path.append({str(Path(__file__).resolve().parent)!r})\n"
        "from conf import demo_tree; demo_tree().widget()"
    )
    with (
        TemporaryDirectory() as folder,
        hosts.jupyterlab(Path(folder)) as open_notebook,
        hosts.new_page(browser, viewport={"width": 1400, "height": 1300}) as page,
    ):
        output = open_notebook(page, [cell]).run_cell(0).locator(".jp-OutputArea-output").first
        hosts.by_test(output, f"node-{leaf}").click()
        hosts.by_test(output, "name").wait_for()
        page.mouse.move(0, 0)
        # Some of the panel comes from the kernel a moment later.
        page.wait_for_timeout(5000)
        return output.screenshot(animations="disabled")


def report_picture(browser, tree):
    """The report down to its second heading."""
    size = {"width": 960, "height": 1200}
    with hosts.new_page(browser, viewport=size, device_scale_factor=1.25) as page:
        page.set_content(tree.report(title=DEMO_TITLE))
        bottom = page.locator("h2").nth(1).bounding_box()["y"] - 10
        return page.screenshot(clip={"x": 0, "y": 0, "width": size["width"], "height": bottom})


def summary_picture(tree):
    file = BytesIO()
    tree.plot("summary").figure.savefig(file, format="png", dpi=90)
    return file.getvalue()


if __name__ == "__main__":
    tree = demo_tree()
    with hosts.chromium() as browser:
        pictures = {
            "widget": widget_picture(browser, tree),
            "report": report_picture(browser, tree),
            "summary": summary_picture(tree),
        }
    for name, png in pictures.items():
        (ROOT / "docs" / "images" / f"{name}.png").write_bytes(smaller(png))
