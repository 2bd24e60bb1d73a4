"""A list of variables laid over a spec that already has correlations."""

import numpy as np

from norta_core.files.names import positions
from norta_core.spec import Spec


def merged(spec: Spec, listed: Spec) -> Spec:
    """`spec` with the variables of `listed`: updated where a name matches, and otherwise added.

    The correlations of `spec` stay, except a new constant's. Added variables have none.
    """
    names, groups = list(spec.names), list(spec.groups)
    marginals, judgements = list(spec.marginals), list(spec.judgements)
    updated: set[int] = set()
    for k, i in enumerate(positions(listed.names, spec.names)):
        if i is None or i in updated:
            names.append(listed.names[k])
            groups.append(listed.groups[k])
            marginals.append(listed.marginals[k])
            judgements.append(listed.judgements[k])
        else:
            updated.add(i)
            groups[i] = listed.groups[k] or groups[i]
            marginals[i], judgements[i] = listed.marginals[k], listed.judgements[k]
    target = np.eye(len(names))
    varying = [i for i in range(spec.d) if not marginals[i].is_constant]
    target[np.ix_(varying, varying)] = spec.correlation[np.ix_(varying, varying)]
    return spec.replace(
        marginals=marginals, correlation=target, names=names, groups=groups, judgements=judgements
    )
