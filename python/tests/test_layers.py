"""The modules form layers: each imports only from those before it, and does so at its top."""

import ast
import pathlib

import boxset

# fmt: off
LAYERS = [
    "_native", "_errors", "_number", "_operand", "_progress", "_plot", "_tree", "_interval", "_expression",
    "_functions", "_sympy", "_box", "_sets", "_cell", "_options", "_model", "_result", "_search", "_range", "_verify", "conformance",
    "_data", "_fit", "__init__",
]
# fmt: on


def own_imports(tree):
    """Each statement that imports from the package, with the module that it names."""
    for statement in ast.walk(tree):
        if isinstance(statement, ast.ImportFrom) and statement.level:
            modules = [statement.module] if statement.module else [alias.name for alias in statement.names]
            yield from ((statement, module) for module in modules)
        elif isinstance(statement, ast.ImportFrom):
            assert not statement.module.startswith("boxset")
        elif isinstance(statement, ast.Import):
            assert not any(alias.name.startswith("boxset") for alias in statement.names)


def test_a_module_imports_only_from_earlier_layers():
    paths = list(pathlib.Path(boxset.__file__).parent.glob("*.py"))
    assert {path.stem for path in paths} == set(LAYERS) - {"_native"}
    for path in paths:
        tree = ast.parse(path.read_text(encoding="utf-8"))
        for statement, module in own_imports(tree):
            assert LAYERS.index(module) < LAYERS.index(path.stem), f"{path.name} imports {module}"
            assert statement in tree.body, f"{path.name} imports {module} in a function or a condition"
