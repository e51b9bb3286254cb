"""Where the sampler starts: the posterior's modes, its symmetries, and whether it is proper."""

from collections.abc import Sequence
from itertools import chain, permutations, product

import numpy as np

from hazfit.answers.errors import InputError, quoted
from hazfit.answers.records import counted
from hazfit.data.sample import Sample
from hazfit.distributions.parameters import Parameter
from hazfit.likelihood.objective import Sum
from hazfit.likelihood.space import ParameterSpace
from hazfit.numerics.arrays import Array
from hazfit.numerics.newton import climb
from hazfit.posterior.defaults import failures_with_two_ends
from hazfit.posterior.prior import LogPrior
from hazfit.posterior.proposal import Proposal
from hazfit.posterior.straightened import Straightened

_MOST_STEPS, _MOST_MODES = 60, 5
_NEGLIGIBLE = 12.0
"""A mode whose Laplace approximation is this far below the best one's holds no probability."""
_WIDEST = 3.0
"""A standard deviation in coordinates, for a direction in which a mode has no curvature."""


def first_proposal(target: Sum, prior: LogPrior, starts: Array) -> Proposal:
    """The starts are in the search's coordinates, and the proposal is in the straightened ones."""
    space, straight = prior.space, Straightened(prior)
    state = climb(
        target, starts, space.box, _MOST_STEPS, enough=np.full(len(starts), _rough(prior))
    )
    order = [row for row in np.argsort(-state.value) if np.isfinite(state.value[row])]
    if not order:
        detail = "The data are impossible under these priors. Check them, and the unit of time."
        raise InputError(detail, "/model/priors")
    _check_peaked(prior, state.point[order[0]], state.hessian[order[0]])
    curvatures, axes = np.linalg.eigh(-state.hessian[order])
    roots = axes / np.sqrt(np.maximum(np.abs(curvatures), _WIDEST**-2))[:, None, :]
    modes, masses = state.point[order], state.value[order] + np.linalg.slogdet(roots)[1]
    modes, roots = straight.of(modes), straight.slopes(modes) @ roots
    kept: list[int] = []
    for row in np.flatnonzero(masses > masses.max() - _NEGLIGIBLE).tolist():
        if all(np.abs(np.linalg.solve(roots[k], modes[row] - modes[k])).max() > 1 for k in kept):
            kept.append(row)
    kept = kept[:_MOST_MODES]
    modes, roots, shares = modes[kept], roots[kept], np.exp(masses[kept] - masses.max()) + 0.1
    if not space.structure.paper:  # a wide twin of the best mode looks for what lies further off
        modes, roots = np.vstack((modes, modes[:1])), np.vstack((roots, 3 * roots[:1]))
        shares = np.append(shares, 0.3)
    return Proposal.at_modes(modes, roots, shares, _to_log_sigma(prior))


def check_proper(prior: LogPrior, clocked: Sample) -> None:
    """Refuse the posteriors that too few failures leave improper."""
    space = prior.space
    given = {term.column for term in prior.terms if not term.is_default}
    scales = [j for j, parameter in enumerate(space.parameters) if parameter.time]
    if not clocked.n_failures and scales and given.isdisjoint(scales):
        raise _improper("With no failures", [space.parameters[scales[0]]])
    if not clocked.n_failures and space.has_threshold:
        raise InputError(
            "With no failures, a threshold can't be estimated. Give its value in `fixed`.", "/model"
        )
    flat = [space.parameters[column] for column in prior.flat_columns]
    slopes = [space.structure.parameters[i] for i in sorted(space.structure.coefficients)]
    if not clocked.n_failures and (unlimited := [p for p in slopes if p in flat]):
        raise _improper("With no failures", unlimited)
    spreads = [parameter for parameter in flat if parameter.spread]
    # As sigma grows, each failure costs a factor of sigma, and each flat location gains one.
    if spreads and failures_with_two_ends(clocked) <= len(flat) - 1:
        raise _improper(
            f"With {counted(clocked.n_failures, 'failure')}".replace(" 0 ", " no "), spreads
        )


def relabellings(space: ParameterSpace, groups: Sequence[Sequence[int]]) -> list[Array]:
    """For each way to permute the components within these groups, its matrix on the coordinates."""
    if not groups:
        return [np.eye(space.size)]
    parts, working = space.structure.components, space.working_at(np.eye(space.size))
    columns = [[*part.indices, *filter(None, [part.weight])] for part in parts]
    matrices = []
    for orders in product(*map(permutations, groups)):
        moved = working.copy()
        for old, new in zip(chain(*groups), chain(*orders), strict=True):
            moved[:, columns[old]] = working[:, columns[new]]
        matrices.append(space.point_of_working(list(moved.T)))
    return matrices


def _rough(prior: LogPrior) -> float:
    """A mode need only be near. But under a flat prior, a slow rise may be one without end."""
    return 1e-5 if prior.flat_columns else 1e-2


def _check_peaked(prior: LogPrior, point: Array, hessian: Array) -> None:
    if not (flat := prior.flat_columns):
        return
    space, (curvatures, axes) = prior.space, np.linalg.eigh(-hessian)
    level = np.abs(axes[:, curvatures < 1e-3]).sum(1) > 0.3
    running = level | (np.abs(point) >= space.box[1])
    parameters = [space.parameters[column] for column in flat if running[column]]
    if effects := [w for w in space.whitenings if any(running[space.column(i)] for i in w.free)]:
        parameters = [
            space.parameters[j] for j in flat if space.estimated[j] in effects[0].free
        ] or parameters
    if parameters:
        raise _improper("With these data", [p for p in parameters if p.spread] or parameters)


def _improper(cause: str, parameters: Sequence[Parameter]) -> InputError:
    names, first = " or ".join(quoted(p.name) for p in parameters[:4]), parameters[0]
    other = ", or one on `life`" * bool(first.time)
    return InputError(
        f"{cause} the posterior is improper: the data don't determine {names}. Give it a prior, "
        f'as in "priors": {{"{first.name}": {{"between": [low, high]}}}}{other}, or fix it.',
        "/model/priors",
    )


def _to_log_sigma(prior: LogPrior) -> Array:
    """Pairs each location that no given prior holds in place with its family's sigma."""
    space, given = prior.space, {term.column for term in prior.terms if not term.is_default}
    structure, matrix = space.structure, np.zeros((space.size, space.size))
    on_life = {i for effect in structure.all_effects if effect.on == "life" for i in effect.indices}
    whole = [(range(len(structure.names)), structure)]
    for indices, part in [(c.indices, c.structure) for c in structure.components] or whole:
        own = [j for j, index in enumerate(space.estimated) if index in indices]
        spreads = [j for j in own if space.parameters[j].spread]
        if part.family and part.family.paper and spreads:
            for j in set(own) - given:
                if space.parameters[j].time or space.estimated[j] in on_life:
                    matrix[spreads[0], j] = space.parameters[spreads[0]].spread
    return matrix
