"""The no-control test: telling when the person attends no key, so that nothing is typed for somebody who looks away.

The no-control (idle) state is one more hypothesis beside the keys (Mason et al. 2006; Zhang et al. 2008), and
``likelihood.py`` gives its posterior P(NC). Dynamic stopping at the confidence c needs

    P(NC) ≤ (1 − c) / 3

so that looking away has at most a third of the doubt that is allowed. Where attention may begin at any flash, a little
noise has more ways to look like a key, so early in the selection the limit is a sixth. A guess has a looser limit.
Attention lasts, so the posterior is carried over to the next selection's prior:

    P(NC next) = P(leave) + (P(stay) − P(leave)) · P(NC)

P(stay) is higher once the person has been away for two selections. During a pause, the prior is at least 0.6.
"""

SURELY_NO_CONTROL = 0.999
REST_AFTER_S = 90.0

_FIRST_PRIOR, _PAUSED_PRIOR = 0.2, 0.6
_LEAVE = 0.1
_STAY_AFTER_ONE, _STAY_AFTER_MORE = 0.6, 0.98  # After one selection of looking away, and after several.


def passes_no_control_test(no_control: float, confidence: float, is_early: bool = False) -> bool:
    """Without this test, a strong language prior would let a little noise type for somebody who looks away."""
    return no_control <= (1 - confidence) / (6 if is_early else 3)


class NoControlTracker:
    """Follows the person's attention from one selection to the next."""

    def __init__(self) -> None:
        self._prior = _FIRST_PRIOR
        self._away_s = 0.0

    def prior(self, is_paused: bool) -> float:
        """The probability that the person will attend no key in the next selection."""
        return max(self._prior, _PAUSED_PRIOR) if is_paused else self._prior

    def carry_over(self, no_control: float) -> None:
        """Take the posterior of a selection that has ended."""
        stay = _STAY_AFTER_MORE if self._prior > 0.5 else _STAY_AFTER_ONE
        self._prior = _LEAVE + (stay - _LEAVE) * no_control

    def add_time_away(self, seconds: float, no_control: float) -> None:
        """Count a selection that chose nothing, in proportion to the probability that it was not attended."""
        self._away_s += no_control * seconds

    def reset_time_away(self) -> None:
        self._away_s = 0.0

    @property
    def is_time_to_rest(self) -> bool:
        return self._away_s >= REST_AFTER_S
