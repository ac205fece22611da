"""Renew the stored pictures. It needs Playwright, and a Chromium that is on the PATH or its own.

python docs/tools/pictures.py notebooks [NAME...]   runs notebooks, and stores their outputs
python docs/tools/pictures.py REPORT.html PICTURE.png [FIGURE'S TITLE]   a figure, or the top
"""

import base64
import io
import shutil
import sys
import tempfile
from pathlib import Path
from typing import Any

import nbformat
from nbclient import NotebookClient
from PIL import Image
from playwright.sync_api import Page, sync_playwright
from plotly.offline import get_plotlyjs

NOTEBOOKS = Path(__file__).parents[2] / "notebooks"
PLOTLY = "application/vnd.plotly.v1+json"


def small(picture: bytes) -> bytes:
    """Figures have few colours, and a palette takes a third of the space."""
    saved = io.BytesIO()
    image = Image.open(io.BytesIO(picture)).convert("RGB")
    image.quantize(128, Image.Quantize.FASTOCTREE).save(saved, "PNG", optimize=True)
    return saved.getvalue()


def executed(path: Path) -> Any:
    notebook = nbformat.read(path, as_version=4)
    with tempfile.TemporaryDirectory() as folder:
        NotebookClient(notebook, timeout=900, record_timing=False).execute(cwd=folder)
    notebook.metadata.pop("language_info", None)
    return notebook


def stored_outputs(outputs: list[Any], page: Page) -> list[Any]:
    """Text and pictures alone, which is what git hosts show."""
    kept = []
    for output in outputs:
        data = output.get("data", {})
        if PLOTLY in data:
            page.evaluate("f => Plotly.newPlot('figure', f.data, f.layout)", data[PLOTLY])
            picture = small(page.locator("#figure").screenshot())
            page.evaluate("Plotly.purge('figure')")
            output["data"] = {"image/png": base64.b64encode(picture).decode()}
        elif "text/plain" in data:
            output["data"] = {"text/plain": data["text/plain"]}
        elif output.get("name") != "stdout":
            continue
        kept.append(output)
    return kept


def main(source: str, *rest: str) -> None:
    paths = [path for path in sorted(NOTEBOOKS.glob("*.ipynb")) if not rest or path.stem in rest]
    notebooks = {path: executed(path) for path in paths if source == "notebooks"}
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        size, scale = {"width": 900, "height": 900}, 1 if notebooks else 1.5
        page = browser.new_page(viewport=size, device_scale_factor=scale)
        if source != "notebooks":
            page.goto(Path(source).absolute().as_uri())
            page.wait_for_selector("body[data-drawn]")
            shown = page.get_by_role("figure", name=rest[1]) if rest[1:] else page
            Path(rest[0]).write_bytes(small(shown.screenshot()))
            return
        page.set_content("<div id='figure' style='width: 820px'></div>")
        page.add_script_tag(content=get_plotlyjs())
        for path, notebook in notebooks.items():
            for cell in notebook.cells:
                if cell.cell_type == "code":
                    cell.outputs = stored_outputs(cell.outputs, page)
            nbformat.write(notebook, path)


if __name__ == "__main__":
    main(*sys.argv[1:])
