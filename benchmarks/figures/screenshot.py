"""A picture of an HTML report, as a browser draws it."""

import os
import shutil
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image

WIDTH, HEIGHT = 1700, 1160  # pixels
COLOURS = 256  # enough for text, lines and a few tints
# The page is too long for one picture: its text goes on the left, and two figures on the right.
EXCERPT = """<style>
  body { max-width: none; margin: 1.5rem; columns: 2; column-gap: 3rem; }
  h2:has(+ #probability-time) { break-before: column; margin-top: 0; }
  h2:has(+ #convergence), #convergence, #failing-and-ordinary ~ * { display: none; }
</style></head>"""
OFFLINE = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --hide-scrollbars"
)


def photograph(page: Path, image: Path) -> None:
    browser = shutil.which("chromium") or shutil.which("chromium-browser")
    if browser is None:
        raise SystemExit("The picture of the report needs chromium on PATH.")
    with TemporaryDirectory() as folder:
        excerpt, raw = Path(folder) / "page.html", Path(folder) / "page.png"
        excerpt.write_text(page.read_text("utf-8").replace("</head>", EXCERPT), "utf-8")
        command = [browser, *OFFLINE.split(), f"--user-data-dir={folder}", f"--screenshot={raw}"]
        command += ["--no-sandbox"] * (os.geteuid() == 0)  # it does not start as root otherwise
        command += [f"--window-size={WIDTH},{HEIGHT}", excerpt.as_uri()]
        subprocess.run(command, capture_output=True, check=True, timeout=120)
        with Image.open(raw) as picture:
            few = picture.convert("RGB").quantize(COLOURS, Image.Quantize.MAXCOVERAGE)
            few.save(image, optimize=True)
