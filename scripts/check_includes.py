"""Checks that each folder has a README, and includes only those before it in CMakeLists.txt."""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

INCLUDE = re.compile(r'^#include "(\w+)/', re.MULTILINE)


def folders_in_order(root: Path) -> list[Path]:
    listed = re.search(r"set\(TINE_FOLDERS([^)]*)\)", (root / "CMakeLists.txt").read_text())
    if listed is None:
        raise SystemExit("CMakeLists.txt does not list TINE_FOLDERS")
    return [root / folder for folder in listed.group(1).split()]


def complaints(root: Path) -> Iterator[str]:
    folders = folders_in_order(root)
    rank = {folder.name: place for place, folder in enumerate(folders)}
    for folder in sorted(set((root / "src").iterdir()) - set(folders)):
        yield f"{folder.relative_to(root)} is not in TINE_FOLDERS"
    for folder in folders:
        if not (folder / "README.md").exists():
            yield f"{folder.relative_to(root)} has no README.md"
        for path in sorted(folder.rglob("*.[ch]pp")):
            for used in sorted(set(INCLUDE.findall(path.read_text()))):
                if rank.get(used, 0) > rank[folder.name]:
                    yield f"{path.relative_to(root)} includes {used}, which comes after it"


def main() -> int:
    root = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).resolve().parent.parent
    found = list(complaints(root))
    for complaint in found:
        print(complaint)
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
