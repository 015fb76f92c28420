"""The manual's links lead somewhere, and its pictures come from the commands that it shows."""

import re

import pytest
from support import CONFIGS

from benchmarks.figures.parts import PAGE, PARTS

README = CONFIGS.parent / "README.md"
DOCS = CONFIGS.parent / "docs"
PAGES = [README, *sorted(DOCS.glob("*.md"))]


def prose(page):
    return re.sub(r"```.*?```", "", page.read_text("utf-8"), flags=re.DOTALL)


def links(page):
    """Each as its file and its anchor, without those to other sites."""
    targets = (target.partition("#") for target in re.findall(r"\]\(([^)\s:]+)\)", prose(page)))
    return [((page.parent / name).resolve() if name else page, at) for name, _, at in targets]


def anchors(page):
    headings = re.findall(r"^#+ (.+)", prose(page), flags=re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    broken = [
        f"{file.name}#{anchor}"
        for file, anchor in links(page)
        if not file.exists() or (anchor and anchor not in anchors(file))
    ]
    assert not broken


def test_the_readme_lists_every_page():
    table = prose(README).partition("## Manual")[2]
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in table] == []


def test_every_picture_is_drawn_and_shown():
    drawn = {image for part in PARTS.values() for image in part.images}
    shown = {file.name for page in PAGES for file, _ in links(page) if file.parent.name == "images"}
    assert drawn == shown == {file.name for file in (DOCS / "images").iterdir()}


@pytest.mark.parametrize(
    "name", [n for n, part in PARTS.items() if PAGE not in part.images.values()]
)
def test_a_figure_stands_with_its_command(name):
    texts = (" ".join(page.read_text("utf-8").replace("\\\n", "").split()) for page in PAGES)
    image = next(iter(PARTS[name].images))
    (text,) = (text for text in texts if f"(images/{image})" in text)
    assert PARTS[name].command in text
