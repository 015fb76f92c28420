"""A name that the figures' font lacks gets another font, or one warning."""

import pytest
from matplotlib.text import Text
from results.examples import run
from support import CONFIGS, fpa

from fpa.report import drawing, fonts
from fpa.results import store

pytestmark = [pytest.mark.usefixtures("in_tmp"), pytest.mark.filterwarnings("error::UserWarning")]
IN_STIX = "\U0001d49c"  # a script A, which matplotlib's own STIX has and DejaVu Sans lacks
IN_NO_FONT = "\U00050001"  # unassigned


def test_another_font_draws_what_ours_lacks():
    figure, (axes,) = drawing.canvas()
    drawing.literal(axes.set_title(""), f"{IN_STIX} \u00fc")
    assert fonts.fit(figure) == (True, set())
    figure.draw_without_rendering()  # matplotlib would warn of a missing glyph


def test_what_no_font_has_is_spelt_out():
    figure, (axes,) = drawing.canvas()
    drawing.literal(axes.set_title(""), f"a{IN_NO_FONT}")
    assert fonts.fit(figure) == (False, {IN_NO_FONT})
    assert "a\\U00050001" in [text.get_text() for text in figure.findobj(Text)]


@pytest.mark.parametrize(("file_format", "warnings"), [("png", 1), ("pdf", 1), ("svg", 0)])
def test_a_report_warns_once(file_format, warnings, caplog):
    store.write(run((IN_NO_FONT, IN_STIX)), "run.h5", replace=False)
    outcome = fpa("report", "run.h5", "--figures", "plots", "--format", file_format)
    assert outcome.exit_code == 0
    assert outcome.stderr.count("Warning: the figures cannot draw") == warnings
    assert IN_STIX not in outcome.stderr
    assert not caplog.records


def test_sample_paths_warn_too():
    name = f"failure.name={IN_NO_FONT}"
    outcome = fpa("simulate", CONFIGS / "au-beck-oscillator.yaml", "--set", name)
    assert outcome.stderr.count("Warning: the figures cannot draw") == 1
