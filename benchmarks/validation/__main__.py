"""Write docs/validation.md. Given words, print only the tables whose titles hold one."""

import sys
import time
from pathlib import Path

from benchmarks.validation.page import page, table_text
from benchmarks.validation.tables import papers

PAGE = Path(__file__).parents[2] / "docs" / "validation.md"


def main(words: list[str]) -> None:
    if not words:
        PAGE.write_text(page(papers()), encoding="utf-8")
        print(f"Wrote {PAGE} in {time.process_time():.0f} s of CPU time.")
        return
    for paper in papers():
        for table in paper.tables:
            if any(word in table.title for word in words):
                print(table_text(table))


main(sys.argv[1:])
