"""Examples from the manual, so that they are run as they stand."""

import re
from pathlib import Path


def python_example():
    """The first program of docs/python.md, and what it is said to print."""
    page = (Path(__file__).parents[2] / "docs" / "python.md").read_text()
    return re.search(r"```python\n(.*?)```\s*```text\n(.*?)```", page, re.DOTALL).groups()
