"""Tables of figures, and their sections in docs/performance.md. This is common/page.rs, for Python."""

import argparse
import shutil
from pathlib import Path


def parser(description: str | None) -> argparse.ArgumentParser:
    flags = argparse.ArgumentParser(
        description=description, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    flags.add_argument("--write", type=Path, metavar="FILE", help="put the table into its section there")
    return flags


def publish(path: Path | None, name: str, header: str, rows: list[str]) -> None:
    """Prints a table, and puts it between `<!-- bench: NAME -->` and the next `<!-- end -->`."""
    rule = "|---" * len(header.split("|"))
    table = f"| {header} |\n{rule}|\n" + "".join(f"| {row} |\n" for row in rows)
    print(f"\n{table}")
    if path is None:
        return
    before, begin, rest = path.read_bytes().decode().partition(f"<!-- bench: {name} -->")
    old, end, after = rest.partition("<!-- end -->")
    if not end or "<!-- bench:" in old:
        raise SystemExit(f"{path} has no section `{name}` with an end")
    draft = path.with_name(path.name + ".tmp")
    draft.write_bytes(f"{before}{begin}\n\n{table}\n{end}{after}".encode())
    shutil.copymode(path, draft)
    draft.replace(path)
