"""A MkDocs hook that adds the pages of the API reference and of the notebooks."""

import base64
import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from mkdocs.structure.files import File

DOCS = Path(__file__).parents[1]
NOTEBOOKS = DOCS.parent / "notebooks"


def public_names() -> dict[str, list[str]]:
    """By module, as `api.md` lists them."""
    listed: dict[str, list[str]] = {}
    rows = re.findall(r"(?m)^\| `([\w.]+)` \| (.*?) \|", (DOCS / "api.md").read_text("utf-8"))
    for module, names in rows:
        listed.setdefault(module, []).extend(re.findall(r"`(\w+)`", names))
    return listed


def on_files(files: Any, config: Any) -> None:
    made = dict(_reference_pages())
    for path in sorted(NOTEBOOKS.glob("*.ipynb")):
        made |= _notebook_files(path)
    for name, content in made.items():
        files.append(File.generated(config, name, content=content))


def _reference_pages() -> Iterator[tuple[str, str | bytes]]:
    pages: dict[str, list[str]] = {}
    for module, names in public_names().items():
        is_variant = module.startswith(("agents.pricing.", "agents.errors"))
        page = "agents.pricing" if is_variant else module
        page = "scenarios" if page == "scenarios.sweeps" else page
        seen = {line.rpartition(".")[2] for line in pages.setdefault(page, [f"# `{page}`"])}
        pages[page] += [f"::: {module}.{name}" for name in names if name not in seen]
    for page, lines in pages.items():
        yield f"reference/{page}.md", "\n\n".join(lines)


def _notebook_files(path: Path) -> dict[str, str | bytes]:
    """The page, with the outputs that the notebook holds, its pictures, and the notebook."""
    files: dict[str, str | bytes] = {f"notebooks/{path.name}": path.read_bytes()}
    parts = []
    for cell in json.loads(path.read_text("utf-8"))["cells"]:
        source = "".join(cell["source"])
        is_code = cell["cell_type"] == "code"
        parts.append(f"```python\n{source}\n```" if is_code else source.replace("../docs/", "../"))
        for output in cell.get("outputs", ()):
            data = output.get("data") or {"text/plain": output["text"]}
            if "image/png" in data:
                name = f"{path.stem}-{len(files)}.png"
                files[f"notebooks/{name}"] = base64.b64decode("".join(data["image/png"]))
                parts.append(f"![The figure that the code above draws]({name})")
            else:
                parts.append("```text\n{}\n```".format("".join(data["text/plain"]).rstrip()))
    parts.append(f"[Download this notebook]({path.name})")
    return files | {f"notebooks/{path.stem}.md": "\n\n".join(parts)}
