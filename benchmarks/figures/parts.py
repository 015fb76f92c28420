"""The command behind each picture, word for word as the manual shows it."""

from dataclasses import dataclass

PAGE = "page"  # in place of a figure's name: a picture of the HTML report


@dataclass(frozen=True)
class Part:
    command: str
    images: dict[str, str]  # by file in docs/images, the report's name for the figure


PARTS = {
    "report": Part("fpa run configs/duffing-rare.yaml", {"report.png": PAGE}),
    "two-storeys": Part(
        "fpa run configs/koo-two-storey.yaml", {"two-storeys.svg": "failing-and-ordinary"}
    ),
    "loop": Part(
        "fpa simulate configs/earthquake-building.yaml --paths 1 --set parameters.ag=5 "
        "--set failure.output=drift_ratio_1 --loop drift_1 shear_1",
        {"loop.svg": "paths"},
    ),
    "rocking": Part("fpa run configs/rocking-block.yaml", {"rocking.svg": "typical-failure"}),
    "shares": Part("fpa run configs/au-beck-frame-drift.yaml", {"shares.svg": "shares"}),
    "storm": Part("fpa run configs/jack-up.yaml", {"storm.svg": "failing-and-ordinary"}),
    "return-period": Part(
        "fpa sweep thresholds configs/mast-year.yaml --values 0.5:0.7:5 --return-period 100",
        {"return-period.svg": "sweep"},
    ),
    "guide": Part("fpa run configs/opensees-guide.yaml", {"guide.svg": "guide"}),
    "design-point": Part(
        "fpa run configs/koo-duffing-form.yaml", {"design-point.svg": "design-point"}
    ),
    "crossing-rate": Part(
        "fpa run configs/koo-duffing-earthquake.yaml --set solver.method=feedback_is "
        "--set 'analysis={type: crossing_rate, window: [5, 12], every: 0.5}'",
        {"crossing-rate.svg": "rate-time"},
    ),
    "methods": Part(
        "fpa sweep methods configs/au-beck-oscillator.yaml "
        "--values directional_is,au_beck,subset,form,outcrossing",
        {"methods.svg": "comparison"},
    ),
    "shaker": Part(
        "fpa sweep thresholds configs/shaker.yaml --values 55:80:6 --target-probability 1e-6",
        {"shaker.svg": "sweep"},
    ),
    "fragility": Part(
        "fpa sweep fragility ag configs/earthquake-building.yaml --values 3,4,5,6.5,9 "
        "--hazard configs/data/hazard.csv",
        {"fragility.svg": "fragility", "risk.svg": "risk"},
    ),
    "sizing": Part(
        "fpa sweep parameter damper configs/earthquake-building.yaml --values 400,1600 "
        "--target-probability 1e-3",
        {"response-spectrum.svg": "response-spectrum", "sizing.svg": "sweep"},
    ),
}
