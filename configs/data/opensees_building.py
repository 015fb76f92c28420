"""A two-storey shear building with bilinear steel storeys, shaken at its base in OpenSees."""

import numpy as np
import openseespy.opensees as ops

FLOORS = (1, 2)
SUBSTEPS = 4


def response(t, loads, parameters):
    dt = t[1]
    build(parameters)
    ops.timeSeries("Path", 1, "-dt", dt, "-values", *loads["ground"], "-useLast")
    ops.pattern("UniformExcitation", 1, 1, "-accel", 1)
    ops.constraints("Plain")
    ops.numberer("Plain")
    ops.system("BandGeneral")
    ops.test("NormDispIncr", 1e-10, 25)
    ops.algorithm("Newton")
    ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient")

    # Where OpenSees does not converge the rest stays NaN, which is never counted as safe.
    floors = np.full((len(t), len(FLOORS)), np.nan)
    floors[0] = 0.0
    for step in range(1, len(t)):
        if ops.analyze(SUBSTEPS, dt / SUBSTEPS) != 0:
            break
        floors[step] = [ops.nodeDisp(floor, 1) for floor in FLOORS]
    return {"drift_1": floors[:, 0], "drift_2": floors[:, 1] - floors[:, 0]}


def build(parameters):
    mass, stiffness = parameters["mass"], parameters["stiffness"]
    ops.wipe()  # one process serves many samples
    ops.model("basic", "-ndm", 1, "-ndf", 1)
    ops.uniaxialMaterial("Steel01", 1, parameters["strength"], stiffness, parameters["hardening"])
    ops.node(0, 0.0)
    ops.fix(0, 1)
    for floor in FLOORS:
        ops.node(floor, 0.0, "-mass", mass)
        ops.element("zeroLength", floor, floor - 1, floor, "-mat", 1, "-dir", 1, "-doRayleigh", 1)
    first, second = np.sqrt(stiffness / mass) * (np.sqrt(5) + np.array([-1, 1])) / 2
    of_stiffness = 2 * parameters["zeta"] / (first + second)
    ops.rayleigh(of_stiffness * first * second, 0.0, of_stiffness, 0.0)
