"""Causal repair of disturbed EEG: bad electrodes, interference, mains, drift, a changed gain and swapped leads."""
