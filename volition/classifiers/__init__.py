"""Classifiers that follow scikit-learn's conventions. Only the names in `__all__` are public."""

from volition.classifiers.gsda import GSDA
from volition.classifiers.zlda import ZLDA

__all__ = ["GSDA", "ZLDA"]
