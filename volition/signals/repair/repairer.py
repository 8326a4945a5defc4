"""Deciding four times a second how the EEG is to be repaired, and repairing each epoch by the decision at its end.

Each decision depends only on the samples before a fixed index, so nothing looks ahead and chunking changes nothing.
Undisturbed EEG is passed on unchanged.
"""

import math
from collections import deque
from dataclasses import dataclass, field
from itertools import islice
from statistics import median

import numpy as np

from volition.signals.arrays import Array, Floats
from volition.signals.repair.diagnosis import Diagnosis, Findings
from volition.signals.repair.leads import Leads
from volition.signals.repair.spatial import Reference, chance_eigenvalue, robust_covariance, unrelated_channels
from volition.signals.repair.temporal import ExtraFilters, strong_mains
from volition.signals.ring_buffer import RingBuffer

BLOCK_S = 0.25
FLAT_S = 0.4
# These are in blocks.
_WINDOW, _LONG_WINDOW = 8, 32
_FIRST_DECISION = 4
_SWAP_EVERY, _SWAP_WINDOW = 4, 24
_LEARNING_BLOCKS, _FEWEST_LEARNING_BLOCKS, _LEARNING_EVERY = 160, 60, 20

_DRIFT, _NAMED_DRIFT = 0.15, 0.4  # The power of two-second means, against the usual power.
_STEADY = 10.0
_MOST_GAIN = 100.0  # In power. Beyond this, the unit is wrong or nothing is connected.
_FEWEST_CHANNELS = 3
_MOST_REFERENCES = 4


@dataclass(frozen=True)
class RepairRule:
    """How far a paradigm lets the EEG differ from the reference before it is repaired. Both limits are power ratios."""

    direction_limit: float
    gain_limit: float
    keeps_power: bool  # For a decoder that reads power, to which too little looks like a signal too.


@dataclass(frozen=True)
class _Decision:
    filters: ExtraFilters = field(default_factory=ExtraFilters)
    matrix: Floats | None = None
    filler: Floats | None = None
    replaced: Array | None = None  # The flat channels that the matrix does without.
    is_decodable: bool = True


class Repairer:
    """With no ``rule``, it removes only mains. With no ``covariance``, the reference is learnt from the run so far."""

    def __init__(
        self,
        raw: RingBuffer,
        filtered: RingBuffer,
        rate_hz: float,
        names: tuple[str, ...],
        covariance: Floats | None,
        rule: RepairRule | None,
    ) -> None:
        self._raw, self._filtered, self._rate_hz, self._rule = raw, filtered, rate_hz, rule
        self._block, self._flat_length = max(2, round(BLOCK_S * rate_hz)), max(2, round(FLAT_S * rate_hz))
        self._covariance, self._is_calibrated = covariance, covariance is not None
        self._references: dict[bytes, Reference] = {}  # By the channels that each does without.
        self._count = 0  # Of the blocks that have been decided on.
        self._decisions: deque[_Decision] = deque(maxlen=filtered.capacity // self._block + 2)
        self._blocks: deque[Floats] = deque(maxlen=_LONG_WINDOW if self._is_calibrated else _LEARNING_BLOCKS)
        self._means: deque[Floats] = deque(maxlen=_LONG_WINDOW)
        self._gains: deque[float] = deque(maxlen=_LONG_WINDOW)
        self._mains: tuple[float | None, float] = (None, -math.inf)  # With the block in which it was last seen.
        self._drift = self._least_drift = 0.0
        self._dead_at = np.full(len(names), -math.inf)
        self._leads, self._unusual_at = Leads(len(names)), -math.inf
        self.diagnosis = Diagnosis(names, BLOCK_S)

    @property
    def decided(self) -> int:
        """The index up to which the samples have been decided on."""
        return self._count * self._block

    def follow(self) -> None:
        """Decide on each block that the buffers have gained."""
        while (self._count + 1) * self._block <= self._filtered.total:
            self._count += 1
            self._decisions.append(self._decide(self._count * self._block))

    def is_decodable(self, stop: int) -> bool:
        return self._decision_at(stop).is_decodable

    def unrepaired(self, rows: Array, stop: int) -> Array:
        """Which of these flat channels an epoch that ends at ``stop`` would still hold."""
        replaced = self._decision_at(stop).replaced
        return rows if replaced is None else rows & ~replaced

    def read(self, start: int, stop: int) -> Floats:
        decision = self._decision_at(stop)
        samples = self._refiltered(start, stop, decision.filters)
        if decision.matrix is None:
            return samples
        repaired = decision.matrix @ samples
        return repaired if decision.filler is None else repaired + decision.filler @ samples[:, ::-1]

    def _decision_at(self, stop: int) -> _Decision:
        age = self._count - stop // self._block
        return self._decisions[-1 - age] if age < len(self._decisions) else _Decision()

    def _refiltered(self, start: int, stop: int, filters: ExtraFilters) -> Floats:
        if not filters:
            return self._filtered.read(start, stop)
        first = max(self._filtered.oldest, start - round(filters.lead_s * self._rate_hz))
        return filters.apply(self._filtered.read(first, stop), self._rate_hz)[:, start - first :]

    def _decide(self, stop: int) -> _Decision:
        samples = self._filtered.read(stop - self._block, stop)
        filters = self._extra_filters(samples)
        if self._rule is None:
            return _Decision(filters)
        if filters:
            samples = self._refiltered(stop - self._block, stop, filters)
        self._blocks.append(samples @ samples.T / self._block)
        dead = self._dead_channels(stop)
        findings = Findings(dead=tuple(dead.nonzero()[0].tolist()), mains_hz=filters.mains_hz)
        findings.has_drift = self._least_drift > _NAMED_DRIFT
        if not self._is_calibrated:
            self._learn_reference()
            findings.unrelated = unrelated_channels(self._recent_covariance())
        decision = _Decision(filters)
        if self._covariance is not None and self._count >= _FIRST_DECISION and 2 * len(findings.dead) <= len(dead):
            decision = self._spatial_decision(self._rule, self._covariance, filters, dead, findings)
        self.diagnosis.add(findings)
        return decision

    def _extra_filters(self, samples: Floats) -> ExtraFilters:
        if mains_hz := strong_mains(samples, self._rate_hz):
            self._mains = (mains_hz, self._count)
        if self._rule and self._covariance is not None:
            self._means.append(samples.sum(axis=1) / self._block)
            if len(self._means) >= 2 * _WINDOW and self._count % _WINDOW == 0:
                means = np.array(self._means)[len(self._means) % _WINDOW :].reshape(-1, _WINDOW, len(samples))
                powers = means.mean(axis=1) ** 2 / np.diag(self._covariance) / median(self._gains or [1.0])
                # Only drift that is steady is named: not a movement, nor an amplifier that settles.
                self._drift, last = float(np.median(powers)), np.median(powers[-2:], axis=1)
                self._least_drift = float(last.min()) if last.max() < _STEADY * last.min() else 0.0
        is_humming = self._count - self._mains[1] < _LONG_WINDOW
        return ExtraFilters(self._mains[0] if is_humming else None, self._drift > _DRIFT)

    def _dead_channels(self, stop: int) -> Array:
        """Those that were flat, railed or without numbers in the last window. If all were, the stream is at fault."""
        raw = self._raw.read(max(0, stop - self._flat_length), stop)
        dead = ~(raw.max(axis=1) > raw.min(axis=1))
        if dead.any() and not dead.all():
            self._dead_at[dead] = self._count
        return self._count - self._dead_at < _WINDOW

    def _learn_reference(self) -> None:
        """From the last 40 s, except while they are disturbed, since that would then pass for usual."""
        is_due = self._count % _LEARNING_EVERY == 0 and len(self._blocks) >= _FEWEST_LEARNING_BLOCKS
        if is_due and not self.diagnosis.is_disturbed:
            self._covariance, self._references = _invertible(robust_covariance(np.array(self._blocks))), {}

    def _spatial_decision(
        self, rule: RepairRule, usual: Floats, filters: ExtraFilters, dead: Array, findings: Findings
    ) -> _Decision:
        leads, count = self._leads, len(dead)
        reference = self._reference_without(usual, dead[leads.order])
        recent = self._recent_covariance()
        whitened = reference.whitened(recent)
        self._gains.append(now := reference.gain(whitened))
        lasting = median(self._gains)
        # A passing artefact must not turn the gain down, so the change has to show in both windows.
        gain = min(now, lasting) if lasting > 1 else max(now, lasting)
        can_compare = self._is_calibrated and count >= _FEWEST_CHANNELS
        is_gain_changed = can_compare and rule.gain_limit < max(gain, 1 / gain) < _MOST_GAIN
        scale = gain if is_gain_changed else 1.0
        level, limit = max(scale, now), rule.direction_limit * chance_eigenvalue(count) / chance_eigenvalue(8)
        excess = reference.excess(whitened, level, limit)

        if is_gain_changed:
            findings.gain = gain
        if len(excess.ratios) and (sure := excess.ratios > 2 * limit).any():
            self._name_sources(reference, excess.directions[:, sure], filters, findings)
        findings.is_off_head = len(reference.good) >= _FEWEST_CHANNELS and reference.is_off_head(recent, whitened, now)
        if can_compare:
            self._check_leads(reference, bool(len(excess.ratios)) and not filters.high_pass)
        findings.swapped, findings.rescaled = leads.swapped, leads.rescaled
        if not (len(excess.ratios) or findings.dead or is_gain_changed or leads.are_changed):
            return _Decision(filters, is_decodable=not self.diagnosis.is_off_head)

        missing = dead.copy()
        missing[list(findings.noisy)] = True
        if rule.keeps_power and findings.noisy and 2 * missing.sum() <= count:
            # Noise that is only turned down keeps its own spectrum, which a decoder of power would read.
            reference = self._reference_without(usual, missing[leads.order])
            excess = reference.excess(reference.whitened(recent), level, limit)
        inputs = leads.unmixing() / math.sqrt(scale)
        filler = reference.filler() @ inputs if rule.keeps_power and len(reference.good) < count else None
        matrix = reference.repair(excess, rule.keeps_power) @ inputs
        return _Decision(filters, matrix, filler, dead, not self.diagnosis.is_off_head)

    def _name_sources(
        self, reference: Reference, directions: Floats, filters: ExtraFilters, findings: Findings
    ) -> None:
        channels, findings.is_reference_loose = reference.sources(directions)
        findings.noisy = tuple(sorted(self._leads.order[list(channels)].tolist()))
        is_unexplained = len(channels) + findings.is_reference_loose < directions.shape[1]
        findings.has_interference = is_unexplained and not filters.high_pass

    def _recent_covariance(self) -> Floats:
        blocks = list(islice(reversed(self._blocks), _WINDOW))
        return self._leads.corrected(np.add.reduce(blocks)) / len(blocks)

    def _reference_without(self, usual: Floats, dead: Array) -> Reference:
        if dead.tobytes() not in self._references:
            if len(self._references) >= _MOST_REFERENCES:
                self._references.clear()
            self._references[dead.tobytes()] = Reference(usual, dead)
        return self._references[dead.tobytes()]

    def _check_leads(self, reference: Reference, is_unusual: bool) -> None:
        if is_unusual or self._leads.are_changed:
            self._unusual_at = self._count
        if self._count % _SWAP_EVERY or self._count < _SWAP_WINDOW or self._count - self._unusual_at > _WINDOW:
            return
        self._leads.check(reference, np.array(list(self._blocks)[-_SWAP_WINDOW:]))


def usual_covariance(filtered: Floats, rate_hz: float) -> Floats:
    """The reference, from channels x samples of band-passed calibration."""
    block = max(2, round(BLOCK_S * rate_hz))
    if mains_hz := strong_mains(filtered[:, -block:], rate_hz):
        filtered = ExtraFilters(mains_hz).apply(filtered, rate_hz)
    block = min(2 * block, filtered.shape[1])
    blocks = filtered[:, : filtered.shape[1] // block * block].reshape(len(filtered), -1, block).transpose(1, 0, 2)
    return _invertible(robust_covariance(blocks @ blocks.swapaxes(1, 2) / block))


def _invertible(covariance: Floats) -> Floats:
    """A channel that was flat gets a variance of its own, and no correlation."""
    variances = np.diag(covariance)
    return covariance + np.diag(np.where(variances > 0, 0, variances.max() or 1.0))
