"""The docs list what is public, so everything public must be in them."""

import inspect
import re
import runpy

import pytest

from tests.support.project import ROOT
from tests.surface.pinning import commands
from tests.surface.python_names import MODULES, attributes, public_names
from tracker.cli.main import main
from tracker.hookspecs import HOOKS

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md")), *ROOT.glob("examples/*/README.md")]
DOCS = "\n".join(page.read_text() for page in PAGES)


def test_every_command_and_option_is_documented():
    found = commands()
    options = {
        o for c in [main, *found.values()] for p in c.params for o in p.opts if o[:2] == "--"
    }
    assert not [name for name in found if not re.search(rf"(`|tracker ){name}\b", DOCS)]
    assert not [option for option in options if not re.search(rf"{option}(?![\w-])", DOCS)]


def test_every_public_module_name_attribute_and_hook_is_documented():
    names = [*MODULES, *HOOKS]
    for path, value in public_names():
        if path.startswith("tracker."):
            names.append(path)
        # The toolkit's results are named tuples, which show their own fields.
        if inspect.isclass(value) and not path.startswith("tracker.astro."):
            names += [f"{path}.{name}" for name in attributes(value)]
    words = set(re.findall(r"\w+", " ".join(re.findall(r"`([^`\n]+)`", DOCS))))
    missing = [name for name in names if name.rpartition(".")[2] not in words]
    assert not missing, "\n".join(["These are public, but on no page:", *missing])


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text().lower(), re.M)
    return [re.sub(r"[^\w -]", "", heading).replace(" ", "-") for heading in headings]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    broken = []
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / file if file else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(f"{file}#{anchor}")
    assert broken == []


def test_the_generated_pages_are_current():
    pages = runpy.run_path(ROOT / "docs/generate.py")["pages"]()
    folder = ROOT / "docs/reference"
    stale = [name for name, text in pages.items() if (folder / name).read_text() != text]
    assert len(pages) == 3 and not stale, f"run make docs, for {stale}"


def test_the_readme_leads_to_every_page():
    readme = (ROOT / "README.md").read_text()
    pages = [str(page.relative_to(ROOT)) for page in ROOT.glob("docs/**/*.md")]
    assert [page for page in pages if f"]({page})" not in readme] == []
