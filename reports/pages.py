"""Write measured tables into the pages here."""

import re
from pathlib import Path


def row(*cells: object) -> str:
    """One line of a Markdown table."""
    return f"| {' | '.join(map(str, cells))} |\n"


def head(*names: str) -> str:
    """Its first two lines."""
    return row(*names) + row(*["---"] * len(names))


def rewrite(page: Path, part: str, text: str) -> None:
    """Replace what stands between the part's marks."""
    marked = f"<!-- {part} -->\n\n{text}\n<!-- end -->"
    page.write_text(
        re.sub(f"<!-- {part} -->.*?<!-- end -->", lambda _: marked, page.read_text(), count=1, flags=re.DOTALL)
    )
