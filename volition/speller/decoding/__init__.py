"""Evidence from EEG, and dynamic stopping. It knows key numbers and priors, and no layout."""
