"""Chromium, JupyterLab and marimo on loopback, for the browser tests and the benchmark."""

import json
import os
import secrets
import shutil
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress

PATIENCE_S = 120
#: A line for a notebook that gives it the tests' `frames` module.
IMPORT_FRAMES = f"import sys; sys.path.append({os.path.dirname(__file__)!r}); import frames"
CHROMIUM_FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
]


def find_chromium():
    return shutil.which("chromium") or shutil.which("chromium-browser")


@contextmanager
def chromium():
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=PATIENCE_S * 1000 / 2)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=CHROMIUM_FLAGS)
        yield browser
        browser.close()


@contextmanager
def new_page(browser, **options):
    """A page that can reach loopback only. `page.errors` collects uncaught exceptions."""
    context = browser.new_context(**{"viewport": {"width": 1100, "height": 950}, **options})
    context.set_default_timeout(PATIENCE_S * 1000)
    context.route(
        lambda url: url.startswith("http") and not url.startswith("http://127.0.0.1:"),
        lambda route: route.abort(),
    )
    page = context.new_page()
    page.errors = []
    page.on("pageerror", lambda error: page.errors.append(error))
    try:
        yield page
    finally:
        context.close()


def by_test(scope, name):
    return scope.locator(f'[data-test="{name}"]')


def drag_threshold(widget, to):
    """Drag the histogram's handle to a share of the histogram's width."""
    by_test(widget, "handle").locator("circle").hover()
    mouse, box = widget.page.mouse, by_test(widget, "histogram").bounding_box()
    mouse.down()
    mouse.move(box["x"] + to * box["width"], box["y"] + 20, steps=4)
    mouse.up()


@contextmanager
def jupyterlab(folder):
    """Yields a function that opens a new notebook of the given cells in a page."""
    port, token = _free_port(), secrets.token_hex(16)
    command = [
        *("jupyterlab", "--no-browser", "--allow-root", "--expose-app-in-browser"),
        *("--ip=127.0.0.1", f"--port={port}", "--ServerApp.port_retries=0"),
        f"--IdentityProvider.token={token}",
        "--LabApp.news_url=None",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
    ]
    settings = {
        "apputils-extension/notification": {"fetchNews": "false"},
        "notebook-extension/tracker": {"windowingMode": "none"},
    }
    for name, values in settings.items():
        path = folder / f"config/lab/user-settings/@jupyterlab/{name}.jupyterlab-settings"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(values))
    homes = {
        "JUPYTER_CONFIG_DIR": "config",
        "JUPYTER_DATA_DIR": "data",
        "JUPYTER_RUNTIME_DIR": "runtime",
        "IPYTHONDIR": "ipython",
    }

    def open_notebook(page, cells):
        name = secrets.token_hex(4)
        (folder / f"{name}.ipynb").write_text(json.dumps(_notebook(cells)))
        page.goto(f"http://127.0.0.1:{port}/lab/workspaces/{name}/tree/{name}.ipynb?token={token}")
        return Notebook(page)

    with _server(command, port, folder, homes):
        yield open_notebook


class Notebook:
    """The open notebook of a JupyterLab page."""

    _PANEL = "window.jupyterapp?.shell.currentWidget"

    def __init__(self, page):
        self.page = page
        kernel = f"{self._PANEL}?.sessionContext?.session?.kernel"
        page.wait_for_function(f"{kernel}?.connectionStatus === 'connected'")
        page.evaluate("jupyterapp.restored.then(() => jupyterapp.shell.collapseLeft())")
        self.printed("pass")

    def run_cell(self, position):
        self.page.evaluate(f"({self._PANEL}).content.activeCellIndex = {position}")
        self.command("notebook:run-cell")
        return self.page.locator(".jp-Notebook .jp-Cell").nth(position)

    def command(self, name, **arguments):
        script = "async ([name, args]) => { await jupyterapp.commands.execute(name, args) }"
        self.page.evaluate(script, [name, arguments])

    def printed(self, code):
        """What `code` prints when the notebook's kernel runs it."""
        script = f"""async (code) => {{
            const future = {self._PANEL}.sessionContext.session.kernel.requestExecute({{ code }});
            let text = "";
            future.onIOPub = ({{ content }}) => {{ text += content.text ?? content.evalue ?? "" }};
            await future.done;
            return text;
        }}"""
        return self.page.evaluate(script, code).strip()

    def restart_kernel(self):
        self.page.evaluate(f"{self._PANEL}.sessionContext.restartKernel()")
        self.printed("pass")

    def shut_down_kernel(self):
        self.page.evaluate(f"{self._PANEL}.sessionContext.shutdown()")


@contextmanager
def marimo(folder, source):
    """Yields the address of the notebook `source`, served as an app."""
    port = _free_port()
    (folder / "notebook.py").write_text(source)
    command = ["marimo", "run", "notebook.py", "--headless", "--host=127.0.0.1", f"--port={port}"]
    homes = {"XDG_CONFIG_HOME": "config", "XDG_STATE_HOME": "state", "XDG_CACHE_HOME": "cache"}
    with _server(command, port, folder, homes):
        yield f"http://127.0.0.1:{port}"


def _notebook(sources):
    blank = {"cell_type": "code", "metadata": {}, "outputs": [], "execution_count": None}
    return {
        "nbformat": 4,
        "nbformat_minor": 4,
        "metadata": {"kernelspec": {"name": "python3", "display_name": "Python 3"}},
        "cells": [{**blank, "source": source} for source in sources],
    }


def _free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def _server(command, port, folder, homes):
    environment = {
        **os.environ,
        **{name: str(folder / home) for name, home in homes.items()},
        "MARIMO_SKIP_UPDATE_CHECK": "1",
        "PATH": os.pathsep.join([os.path.dirname(sys.executable), os.environ["PATH"]]),
    }
    log = folder / "server.log"
    with log.open("w") as output:
        process = subprocess.Popen(
            [sys.executable, "-m", *command],
            cwd=folder,
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
        )
    try:
        deadline = time.monotonic() + PATIENCE_S
        while not _listening(port):
            if process.poll() is not None or time.monotonic() > deadline:
                raise RuntimeError(f"{command[0]} did not start:\n{log.read_text()}")
            time.sleep(0.2)
        yield
    finally:
        process.send_signal(signal.SIGTERM)
        with suppress(subprocess.TimeoutExpired):
            process.wait(30)
        process.kill()
        process.wait()


def _listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0
