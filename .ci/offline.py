"""Open each page of the built site in Chromium, and fail if one loads anything from outside it."""

import shutil
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

site = Path(sys.argv[1]).resolve()
pages = sorted(site.rglob("*.html"))
if not pages:
    sys.exit(f"{site} holds no pages: run 'make docs'.")

faults = []
with sync_playwright() as playwright:
    browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
    # Offline, every request to the network fails, as does one for a file that the site lacks.
    tab = browser.new_page(offline=True)
    tab.on("requestfailed", lambda request: faults.append(f"{tab.url} asks for {request.url}"))
    for page in pages:
        tab.goto(page.as_uri(), wait_until="networkidle")
    browser.close()

if faults:
    sys.exit("\n".join(faults))
print(f"{len(pages)} pages load nothing from the network.")
