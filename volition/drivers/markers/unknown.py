"""Telling the user of markers that mean nothing."""

import re
from collections import Counter

from volition.basics.errors import abridge

_SAFE_IN_ANY_SHELL = re.compile(r"[\w .:/+-]{1,40}")


def explain_unknown(found: Counter[str], where: str, as_flashes: bool) -> str:
    if as_flashes or len(found) < 2:
        pair, names = [text for text, _ in found.most_common(2)], ("nontarget", "target")
    else:  # Classes come about equally often; of such pairs, the rarest are less likely to be framing.
        repeated = sorted((text for text in found if found[text] > 2), key=lambda text: (found[text], text))
        pair, names = sorted((repeated if len(repeated) > 1 else list(found))[:2]), ("left", "right")
    example = ",".join(
        f"{text if _SAFE_IN_ANY_SHELL.fullmatch(text) else 'MARKER'}={name}"
        for text, name in zip(pair, names, strict=False)
    )
    listed = abridge([f"{text} (×{count})" for text, count in sorted(found.items())])
    return f'The markers {where} mean nothing to Volition: {listed}. Say which is which, like --events "{example}".'
