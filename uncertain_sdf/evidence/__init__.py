"""From failure counts and experts' answers to values that any model takes.

The names in `__all__` are public, as `uncertain_sdf.evidence`.
"""

from uncertain_sdf.evidence.combination import combine
from uncertain_sdf.evidence.cooke import Panel
from uncertain_sdf.evidence.field_data import FailureLog, compare_methods, observed
from uncertain_sdf.evidence.fits import fit_hierarchical, fit_lognormal_prior, fit_weibull
from uncertain_sdf.evidence.masses import Masses
from uncertain_sdf.evidence.posterior import Posterior
from uncertain_sdf.evidence.quantile_fit import fit_quantiles
from uncertain_sdf.evidence.statements import States, nested

__all__ = [
    "FailureLog",
    "Masses",
    "Panel",
    "Posterior",
    "States",
    "combine",
    "compare_methods",
    "fit_hierarchical",
    "fit_lognormal_prior",
    "fit_quantiles",
    "fit_weibull",
    "nested",
    "observed",
]
