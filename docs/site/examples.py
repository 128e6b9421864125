"""Run the pages' examples and store what they print: `python docs/site/examples.py [page ...]`.

A `text` block that directly follows a `python` block holds its output. To show the output of a new
example, put an empty one after it.
"""

import contextlib
import io
import os
import re
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

ROOT = Path(__file__).resolve().parents[2]
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")])
_EXAMPLE = re.compile(
    r"^(?P<block>```python\n(?P<code>.*?)^```\n)(?P<output>\n```text\n.*?^```\n)?", re.M | re.S
)


def with_fresh_output(page):
    """The page's text after running its examples in order, in the current folder."""
    namespace = {"__name__": "example"}

    def run(example):
        line = example.string.count("\n", 0, example.start()) + 1
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            exec(compile(example["code"], f"{page.name}, line {line}", "exec"), namespace)
        if not example["output"]:
            return example["block"]
        output = "\n".join(line.rstrip() for line in printed.getvalue().strip("\n").splitlines())
        return f"{example['block']}\n```text\n{output}\n```\n"

    # Otherwise pandas would fit a frame to the width of whichever terminal runs this.
    with pd.option_context(
        "display.width", 100, "display.max_columns", None, "display.max_colwidth", None
    ):
        return _EXAMPLE.sub(run, page.read_text("utf-8"))


if __name__ == "__main__":
    os.environ["MPLBACKEND"] = "agg"
    pages = [Path(name).resolve() for name in sys.argv[1:]] or PAGES
    for page in pages:
        with TemporaryDirectory() as folder:
            os.chdir(folder)
            page.write_text(with_fresh_output(page), "utf-8")
            os.chdir(ROOT)
