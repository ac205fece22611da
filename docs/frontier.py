"""Save a sweep's frontier as a picture: python docs/frontier.py FOLDER PICTURE.png

It needs Playwright, and a Chromium on the PATH or from `playwright install chromium`.
"""

import shutil
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

folder, picture = sys.argv[1:]
with sync_playwright() as playwright:
    browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
    page = browser.new_page(viewport={"width": 900, "height": 900}, device_scale_factor=1.5)
    page.goto((Path(folder).absolute() / "report.html").as_uri())
    page.wait_for_selector("body[data-drawn]")
    page.get_by_role("figure", name="Profit against peak").screenshot(path=picture)
