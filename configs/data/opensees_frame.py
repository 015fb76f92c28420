"""A steel moment frame of four storeys and one bay in OpenSees, shaken at its base.

The members are elastic. Hinges of smoothly yielding steel stand at the ends of the beams and at the
feet of the columns, and the columns carry the floors' weight with P-delta.
"""

import numpy as np
import openseespy.opensees as ops

HEIGHTS = (4.2, 3.5, 3.5, 3.5)
BAY = 6.0
MODULUS = 2e11
FLOOR_MASS = 3.0e4
# For each storey: the second moments of area, and the beam's plastic section modulus.
COLUMNS = (4.3e-4, 4.3e-4, 2.5e-4, 2.5e-4)
BEAMS = (3.4e-4, 3.4e-4, 2.3e-4, 1.6e-4)
PLASTIC_MODULI = (1.10e-3, 1.02e-3, 0.80e-3, 0.50e-3)
COLUMN_PLASTIC_MODULUS = 1.9e-3
AREA = 0.016
HINGE = 30.0  # a hinge's stiffness over EI / L of its member
DAMPING, DAMPED_FREQUENCIES = 0.03, (5.5, 35.0)


def response(t, loads, parameters):
    build(parameters["steel"])
    settle()
    ops.timeSeries("Path", 2, "-dt", t[1], "-values", *loads["ground"], "-useLast")
    ops.pattern("UniformExcitation", 2, 1, "-accel", 2)
    choose_solvers()
    ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient")

    # Where OpenSees does not converge the rest stays NaN, which is never counted as safe.
    floors = np.full((len(t), len(HEIGHTS) + 1), np.nan)
    floors[0] = floors[:, 0] = 0.0
    for step in range(1, len(t)):
        if not advanced(t[1]):
            break
        floors[step, 1:] = [ops.nodeDisp(joint(i + 1, 0), 1) for i in range(len(HEIGHTS))]
    ratios = np.diff(floors) / HEIGHTS
    return {f"drift_{i + 1}": ratio for i, ratio in enumerate(ratios.T)}


def advanced(dt):
    """A step that does not converge is tried again in parts."""
    return ops.analyze(1, dt) == 0 or ops.analyze(10, dt / 10) == 0


def joint(floor, side):
    return 10 * (floor + 1) + side


def build(steel):
    ops.wipe()  # one process serves many samples
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    ops.geomTransf("PDelta", 1)
    ops.geomTransf("Linear", 2)
    for side in (0, 1):
        ops.node(joint(0, side), side * BAY, 0.0)
        ops.fix(joint(0, side), 1, 1, 1)
    stiffness = MODULUS * COLUMNS[0] / HEIGHTS[0]
    below = [hinged(joint(0, side), steel * COLUMN_PLASTIC_MODULUS, stiffness) for side in (0, 1)]
    for storey, level in enumerate(np.cumsum(HEIGHTS)):
        above = [joint(storey + 1, side) for side in (0, 1)]
        for side, node in enumerate(above):
            ops.node(node, side * BAY, level, "-mass", FLOOR_MASS / 2, 0.0, 0.0)
            member(node, below[side], node, COLUMNS[storey], 1)
        strength, stiffness = steel * PLASTIC_MODULI[storey], MODULUS * BEAMS[storey] / BAY
        ends = [hinged(node, strength, stiffness) for node in above]
        member(above[0] + 5, *ends, BEAMS[storey], 2)
        below = above
    low, high = DAMPED_FREQUENCIES
    of_stiffness = 2 * DAMPING / (low + high)
    ops.rayleigh(of_stiffness * low * high, 0.0, of_stiffness, 0.0)


def member(tag, first, second, inertia, transformation):
    ops.element("elasticBeamColumn", tag, first, second, AREA, MODULUS, inertia, transformation)


def hinged(node, strength, member_stiffness):
    """A twin of the node, which turns against it through a hinge."""
    twin = node + 2
    ops.node(twin, *ops.nodeCoord(node))
    ops.equalDOF(node, twin, 1, 2)
    ops.uniaxialMaterial(
        "Steel02", twin, strength, HINGE * member_stiffness, 0.006, 18, 0.925, 0.15
    )
    ops.element("zeroLength", twin, node, twin, "-mat", twin, "-dir", 3)
    return twin


def settle():
    """Under gravity."""
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    for floor in range(1, len(HEIGHTS) + 1):
        for side in (0, 1):
            ops.load(joint(floor, side), 0.0, -9.81 * FLOOR_MASS / 2, 0.0)
    choose_solvers()
    ops.integrator("LoadControl", 1.0)
    ops.analysis("Static")
    ops.analyze(1)
    ops.loadConst("-time", 0.0)
    ops.wipeAnalysis()


def choose_solvers():
    ops.constraints("Transformation")
    ops.numberer("RCM")
    ops.system("BandGeneral")
    ops.test("NormDispIncr", 1e-7, 60)
    ops.algorithm("KrylovNewton")
