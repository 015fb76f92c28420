"""One mass on one spring."""

from fpa.model.equations import Equations
from fpa.model.systems.chain import Chain, initial_state
from fpa.model.systems.damping import damping_ratio
from fpa.model.systems.outputs import Outputs
from fpa.model.systems.setting import Setting
from fpa.model.systems.springs import with_springs
from fpa.spec.expression import ZERO, call
from fpa.spec.fields import refuse_both_or_neither
from fpa.spec.systems import OscillatorSpec


def build(given: OscillatorSpec, setting: Setting) -> Equations:
    scope = setting.scope
    refuse_both_or_neither(given, "omega", "stiffness")
    refuse_both_or_neither(given, "zeta", "damping")
    setting.refuse_unloaded(bool(given.base or given.force), "force")
    mass = scope.positive_formula(given.mass, "mass")
    if given.omega is not None:
        stiffness = mass * scope.positive_formula(given.omega, "omega") ** 2
    else:
        stiffness = scope.positive_formula(given.stiffness or ZERO, "stiffness")
    if given.zeta is not None:
        dashpot = 2 * damping_ratio(given.zeta, scope, "zeta") * call("sqrt", stiffness * mass)
    else:
        dashpot = scope.positive_formula(given.damping or ZERO, "damping", or_zero=True)
    chain = Chain(given, [stiffness], [dashpot], [""], scope)
    acceleration = chain.accelerations([mass], [setting.load(given.force or ZERO, "force")])
    derivatives = chain.derivatives(acceleration, setting.load(given.base or ZERO, "base"))
    outputs = Outputs()
    outputs.add("displacement", chain.displacement[0])
    outputs.add("velocity", chain.velocity[0])
    outputs.add("acceleration", acceleration[0])
    outputs.add("shear", chain.shear[0])
    chain.add_outputs_of_laws(outputs)
    outputs.add_formulas(given.outputs, setting)
    initial = initial_state(given.initial, derivatives, scope)
    system = Equations(derivatives, initial, outputs, outputs.groups)
    return with_springs(system, chain.springs, scope)
