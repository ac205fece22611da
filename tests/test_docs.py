"""The examples of the README and the manual run, and the public names are listed and explained.

Building the manual checks its own links.
"""

import importlib
import inspect
import re
import subprocess
import sys
from pathlib import Path

import pytest

from docs.tools.pages import public_names

ROOT = Path(__file__).parents[1]
README = ROOT / "README.md"
PAGES = [README, *sorted((ROOT / "docs").glob("*.md"))]


def text_of(page):
    return page.read_text(encoding="utf-8")


def examples_of(page):
    return re.findall(r"^```python\n(.*?)^```", text_of(page), re.M | re.S)


def anchors_of(page):
    titles = re.findall(r"^#+ (.*)", text_of(page), re.M)
    return {re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-") for title in titles}


@pytest.mark.parametrize("page", list(filter(examples_of, PAGES)), ids=lambda page: page.stem)
def test_the_examples_of_a_page_run_in_order(page, tmp_path):
    (tmp_path / "page.py").write_text("\n".join(examples_of(page)), encoding="utf-8")
    done = subprocess.run([sys.executable, "page.py"], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_the_readmes_links_lead_somewhere():
    links = re.findall(r"\]\((?!http)([^)#]+)#?([^)]*)\)", text_of(README))
    assert links
    for path, anchor in links:
        assert (ROOT / path).exists(), path
        assert not anchor or anchor in anchors_of(ROOT / path), f"{path}#{anchor}"


def test_the_readme_lists_every_page():
    missing = [page.name for page in PAGES[1:] if f"docs/{page.name}" not in text_of(README)]
    assert missing == ["index.md"]


@pytest.mark.parametrize(("name", "listed"), public_names().items())
def test_the_list_of_public_names_is_what_the_packages_export(name, listed):
    module = importlib.import_module(name)
    assert all(hasattr(module, each) for each in listed)
    assert set(getattr(module, "__all__", listed)) == set(listed)


@pytest.mark.parametrize(("name", "listed"), public_names().items())
def test_public_functions_and_methods_explain_each_parameter(name, listed):
    unexplained = []
    for thing in (getattr(importlib.import_module(name), each) for each in listed):
        members = vars(thing).items() if inspect.isclass(thing) else ()
        methods = [getattr(thing, key) for key, _ in members if not key.startswith("_")]
        for each in [thing, *methods]:
            if not (inspect.isfunction(each) or inspect.ismethod(each)):
                continue
            text, parameters = inspect.getdoc(each) or "", inspect.signature(each).parameters
            unexplained += [
                f"{each.__qualname__}({key})"
                for key in parameters
                if key != "self" and not re.search(rf"\b{key}:", text)
            ]
        if inspect.isclass(thing) and not thing.__doc__:
            unexplained.append(thing.__name__)
    assert unexplained == []
