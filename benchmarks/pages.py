"""Writing measured tables into the docs."""

import re
from pathlib import Path

from fadeout._files import write_whole

ROOT = Path(__file__).parent.parent


def fill(page: str, name: str, lines: list[str]) -> None:
    """Replace what stands between the markers <!-- name --> and <!-- end --> of a page."""
    text = (ROOT / page).read_text(encoding="utf-8")
    block = "\n".join([f"<!-- {name} -->", *lines, "<!-- end -->"])
    new, found = re.subn(rf"<!-- {name} -->.*?<!-- end -->", lambda _: block, text, flags=re.DOTALL)
    assert found == 1, f"{page} has no place for {name}"
    write_whole(ROOT / page, new)
    print(*lines, sep="\n")
