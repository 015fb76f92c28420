"""What a run says when a table's own words contradict its use."""

import pytest
from model.loads.rig import built, oscillator, refusal


def under_table(header, folder, rows="0.2,1.5\n1,0.5\n"):
    separator = "," if "," in header.rpartition("\n")[2] else " "
    (folder / "s.csv").write_text(f"{header}\n{rows.replace(',', separator)}")
    table = {"type": "table", "data": "s.csv", "sided": "one", "unit": "Hz"}
    return oscillator({"type": "spectrum", "spectrum": table | {"interpolation": "linear"}})


@pytest.mark.parametrize(
    "header",
    [
        "T,Sa",
        "Period (s),Sa (g)",
        "T [s],Se [m/s2]",
        "T_s,PSA_g",
        "Periode,S_d",
        "# T Sa",
        "T (s) Sa (g)",
        "Frequency (Hz),Sa (g)",
        "f,Spectral acceleration",
        "period,acceleration (g)",
        "Design response spectrum\nT,value",
        "T,value",
    ],
)
def test_a_response_spectrum_is_refused_with_the_right_type(header, tmp_path):
    assert "type: response_spectrum" in refusal(under_table(header, tmp_path), tmp_path)


def test_a_density_against_period_is_refused(tmp_path):
    assert "not a frequency" in refusal(under_table("T,S (m^2/Hz)", tmp_path), tmp_path)


@pytest.mark.parametrize(
    ("header", "warns"),
    [
        ("f,S", False),
        ("f,Sa (g^2/Hz)", False),
        ("f,Sa [(m/s2)^2/Hz]", False),
        ("PSD that matches the design spectrum\nf,S", False),
        ("Test 4\nfrequency,level", False),
        ("f,Sa", True),
        ("# Floor response spectrum\nf,value", True),
    ],
)
def test_a_density_is_read_and_a_doubtful_one_reported(header, warns, tmp_path):
    warnings = built(under_table(header, tmp_path), tmp_path).warnings
    assert any("response_spectrum" in warning for warning in warnings) == warns


def test_the_warnings_of_a_file_reach_the_run(tmp_path):
    source = under_table("f,S", tmp_path, rows="0.2,1.5\n#0.5,9\n1,0.5\n")
    (warning,) = built(source, tmp_path).warnings
    assert "'s.csv', line 3" in warning


def test_columns_in_the_other_order_are_refused(tmp_path):
    assert "columns: [2, 1]" in refusal(under_table("PSD,Frequency", tmp_path), tmp_path)
