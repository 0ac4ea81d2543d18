"""The manual's pages, and the scripts on them."""

import re
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]  # not from `support.data`, which needs pytest: freeze.py runs without that
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]


def scripts_by_page():
    """The Python examples of each page that has any, as one script."""
    blocks = {
        page.stem: re.findall(r"```python\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL) for page in PAGES
    }
    return {page: "\n".join(examples) for page, examples in blocks.items() if examples}
