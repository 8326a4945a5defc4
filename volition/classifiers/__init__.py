"""Estimators that follow scikit-learn's conventions. Only the names in `__all__` are public."""

from volition.classifiers.csp import CSP
from volition.classifiers.fisher import FisherFilters
from volition.classifiers.gsda import GSDA
from volition.classifiers.opti import OPTI
from volition.classifiers.reconvolution import Reconvolution
from volition.classifiers.sparse_csp import SparseCSP
from volition.classifiers.sparse_pca import SparsePCA
from volition.classifiers.swlda import SWLDA
from volition.classifiers.zlda import ZLDA

__all__ = ["CSP", "GSDA", "OPTI", "SWLDA", "ZLDA", "FisherFilters", "Reconvolution", "SparseCSP", "SparsePCA"]
