"""The terms that a report explains, where it uses them."""

import re

_TERMS = {
    "AUC": "The area under the ROC curve: how often a random example of one class scores above one of the other. 0.5 "
    "is chance, and 1 is perfect.",
    "CSP": "Common spatial patterns: mixtures of the electrodes whose power differs most between two classes.",
    "c-VEP": "Code-modulated visual evoked potential: the response to a key that flickers with a code of its own.",
    "elastic net": "A regression with an L1 penalty, which sets weights to exactly zero, and a ridge penalty.",
    "ERP": "Event-related potential: the EEG's average response to a stimulus.",
    "GSDA": "Generalised sparse discriminant analysis. SDA is the same with an equal penalty on every weight.",
    "held-out": "Scored by a model that was fitted without it. Each part of the calibration is left out in turn.",
    "KL divergence": "The Kullback-Leibler divergence: how unlike two distributions are. It is measured in nats.",
    "LDA": "Linear discriminant analysis: the weighted sum of the features that best separates the classes.",
    "OPTI": "Joint optimisation for a classifier that is discriminative, compact and robust. OPTI3 uses other people's "
    "recordings, and OPTI2 does not.",
    "ridge": "A penalty on the squares of the weights, which keeps them small.",
    "shrunk": "Moved towards a simpler estimate, which is steadier when there is little data.",
    "whitens": "Removes the correlations between the channels, and gives them equal power.",
    "Z-LDA": "LDA that puts the boundary where the z-scores for both classes are equal.",
}


def terms_in(text: str) -> dict[str, str]:
    return {term: meaning for term, meaning in _TERMS.items() if re.search(rf"\b{term}\b", text, re.IGNORECASE)}
