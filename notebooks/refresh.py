"""Run the notebooks and store their outputs: `python notebooks/refresh.py [notebook ...]`.

A widget needs a kernel, so each is stored as a picture of its tree, which Chromium takes.
"""

import json
import shutil
import sys
from base64 import b64decode, b64encode
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory

import nbformat
from nbclient import NotebookClient

NOTEBOOKS = sorted(Path(__file__).parent.glob("*.ipynb"))
WIDGET = "application/vnd.jupyter.widget-view+json"
PICTURE_TEXT = "A picture of the widget"
# Runs after a notebook's last cell, and prints the page of each widget that has a variable.
PRINT_PAGES = """\
import json, pandas_explain
widgets = [value for value in globals().values() if isinstance(value, pandas_explain.TreeWidget)]
print(json.dumps({widget.model_id: widget.tree.to_html() for widget in widgets}))
"""


def executed(path):
    """The notebook with fresh outputs, and the HTML page of each widget by its cell's position."""
    notebook = nbformat.read(path, as_version=4)
    notebook.cells.append(nbformat.v4.new_code_cell(PRINT_PAGES))
    client = NotebookClient(notebook, timeout=600, record_timing=False, store_widget_state=False)
    with TemporaryDirectory() as folder:
        client.execute(cwd=folder)
    pages = json.loads("".join(output.text for output in notebook.cells.pop().outputs))
    return notebook, {
        position: pages[output.data[WIDGET]["model_id"]]
        for position, cell in enumerate(notebook.cells)
        for output in cell.get("outputs", [])
        if WIDGET in output.get("data", {})
    }


def picture(html):
    """An output that shows the widget's page `html` as a PNG."""
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        program = shutil.which("chromium") or shutil.which("chromium-browser")
        page = playwright.chromium.launch(executable_path=program).new_page(
            viewport={"width": 1200, "height": 900}, color_scheme="light", reduced_motion="reduce"
        )
        page.set_content(html)
        page.wait_for_selector("#cluster-tree svg")
        image = page.locator("#cluster-tree").screenshot(animations="disabled")
    data = {"image/png": b64encode(image).decode("ascii"), "text/plain": PICTURE_TEXT}
    return nbformat.v4.new_output("display_data", data)


def smaller(png):
    """The PNG in 256 colours, which takes about a third of the space."""
    from PIL import Image

    image, file = Image.open(BytesIO(png)).convert("RGB"), BytesIO()
    # Coverage keeps the rare colours, and k-means then brings the large plain areas back to theirs.
    palette = image.quantize(method=Image.Quantize.MAXCOVERAGE, kmeans=1, dither=Image.Dither.NONE)
    palette.save(file, "png", optimize=True)
    return file.getvalue()


def refresh(path):
    notebook, pages = executed(path)
    for position, html in pages.items():
        cell = notebook.cells[position]
        warnings = [output for output in cell.outputs if output.get("name") == "stderr"]
        cell.outputs = [*warnings, picture(html)]
    for cell in (cell for cell in notebook.cells if cell.cell_type == "code"):
        # On a busy machine a fit shows a progress bar, which redraws itself by carriage returns.
        cell.outputs = [output for output in cell.outputs if "\r" not in output.get("text", "")]
        for output in cell.outputs:
            if png := output.get("data", {}).get("image/png"):
                output.data["image/png"] = b64encode(smaller(b64decode(png))).decode("ascii")
    notebook.metadata.language_info = {"name": "python"}
    nbformat.write(notebook, path)


if __name__ == "__main__":
    for path in sys.argv[1:] or NOTEBOOKS:
        refresh(path)
