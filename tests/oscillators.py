"""Small problems as dictionaries. Tests share their equations, and so their compiled kernels."""

LINEAR = "w - c*v - k*x"
DUFFING = "w - c*v - k*x - eps*x^3"
PARAMETERS = {"c": 0.1, "k": 1, "eps": 1}


def oscillator(
    force=LINEAR,
    *,
    output="x",
    threshold=2,
    side="upper",
    duration=10,
    dt=0.1,
    load=None,
    states=None,
    initial=None,
    analysis=None,
    **parameters,
):
    """By default the stationary linear response has unit variance. A list replaces the load."""
    noise = {"type": "white_noise", "intensity": "0.1/pi"}
    return {
        "parameters": PARAMETERS | parameters,
        "system": {
            "type": "equations",
            "states": {"x": "v", "v": force, **(states or {})},
            "initial": initial,
        },
        "excitation": load if isinstance(load, list) else noise | (load or {}),
        "time": {"duration": duration, "dt": dt},
        "failure": {"output": output, "threshold": threshold, "side": side},
        "analysis": analysis,
    }
