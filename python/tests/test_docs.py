"""The code in the manual runs, and prints what the manual says."""

import doctest
import re

import boxset
import pytest
from conftest import ROOT
from matplotlib import pyplot

FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


@pytest.mark.parametrize("page", ["docs/guide-python.md", "docs/fitting.md", "python/README.md", "README.md"])
def test_a_page(page, monkeypatch):
    monkeypatch.chdir(ROOT)
    text = (ROOT / page).read_text(encoding="utf-8")
    names = {}
    for block in re.finditer(r"^```(python|pycon)\n(.*?)^```", text, re.MULTILINE | re.DOTALL):
        language, code = block.groups()
        if language == "python":
            exec(code, names)
            continue
        line = text.count("\n", 0, block.start(2))
        session = doctest.DocTestParser().get_doctest(
            code.replace("\n\n", "\n<BLANKLINE>\n"), names, page, page, line
        )
        assert doctest.DocTestRunner(optionflags=FLAGS).run(session, clear_globs=False).failed == 0
        names = session.globs
    pyplot.close("all")


def test_the_packages_docstring():
    failed, attempted = doctest.testmod(boxset)
    assert attempted and not failed


def test_each_public_name_is_documented():
    reference = (ROOT / "docs/python.md").read_text(encoding="utf-8")
    for name in set(boxset.__all__) - {"__version__"}:
        assert re.search(rf"\b{name}\b", reference), name
        assert getattr(boxset, name).__doc__, name
