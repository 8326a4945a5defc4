"""A key-value cache for texts that share their beginnings.

Each token that has been computed is a node, whose parent is the token before it. The new tokens of any number of texts
take one forward pass together, in which each attends to its own ancestors alone. That matters, since a pass of a few
tokens is spent on reading the weights.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from volition.signals.arrays import Array
from volition.speller.language.neural.transformer import Transformer, softmax

Tokens = tuple[int, ...]

_MOST_NODES = 1536


@dataclass(eq=False)
class _Node:
    token: int
    slot: int  # Of its key and value.
    used: int = 0  # The number of the last call that needed it.
    children: dict[int, "_Node"] = field(default_factory=dict)
    state: Array | None = None
    following: Array | None = None  # The probability of each next token, once it has been asked for.


class TokenTree:
    """When it is full, it forgets the nodes that have been unused for longest."""

    def __init__(self, transformer: Transformer, most_nodes: int = _MOST_NODES) -> None:
        self._transformer, self._most_nodes = transformer, most_nodes
        self._root, self._calls = _Node(-1, -1), 0
        self._free = list(reversed(range(most_nodes)))
        self._layers: list[Array] = []  # Each has keys and values x heads x slots x width.

    def next_token_probabilities(self, texts: Sequence[Tokens]) -> list[Array]:
        """For each text, the probability of each token that may follow it."""
        self._calls += 1
        paths = [self._path(text) for text in texts]
        new = {node: path[: at + 1] for path in paths for at, node in enumerate(path) if node.state is None}
        if new:
            self._compute(new)
        if ends := list(dict.fromkeys(path[-1] for path in paths if path[-1].following is None)):
            found = self._transformer.next_token_probabilities(np.array([node.state for node in ends]))
            for node, following in zip(ends, found, strict=True):
                node.following = following.copy()
        return [following for path in paths if (following := path[-1].following) is not None]

    def _path(self, text: Tokens) -> list[_Node]:
        node, path = self._root, []
        for token in text:
            if token not in node.children:
                if not self._free:
                    self._forget_oldest()
                node.children[token] = _Node(token, self._free.pop())
            node = node.children[token]
            node.used = self._calls
            path.append(node)
        return path

    def _forget_oldest(self) -> None:
        """A node was last used no later than its parent, so whole branches go."""
        nodes = [self._root]
        for node in nodes:
            nodes += node.children.values()
        last = min(sorted(node.used for node in nodes)[len(nodes) // 8], self._calls - 1)
        for node in nodes:
            self._free += [child.slot for child in node.children.values() if child.used <= last]
            node.children = {token: child for token, child in node.children.items() if child.used > last}

    def _compute(self, paths: dict[_Node, list[_Node]]) -> None:
        slots = [node.slot for node in paths]
        mask = np.full((len(paths), self._most_nodes), -np.inf, np.float32)
        for row, path in enumerate(paths.values()):
            mask[row, [node.slot for node in path]] = 0
        # The first slots hold the prompt, and are read in place. Only the scattered rest is copied.
        is_seen = (mask == 0).any(axis=0)
        first = int(np.append(is_seen, False).argmin())
        rest = first + np.flatnonzero(is_seen[first:])
        mask = np.hstack([mask[:, :first], mask[:, rest]])[:, None]

        def attend(layer: int, queries: Array, keys: Array, values: Array) -> Array:
            count, heads, width = keys.shape
            if layer == len(self._layers):
                self._layers.append(np.zeros((2, heads, self._most_nodes, width), np.float32))
            kept = self._layers[layer]
            kept[:, :, slots] = np.stack([keys, values]).swapaxes(1, 2)
            (first_keys, first_values), (other_keys, other_values) = kept[:, :, :first], kept[:, :, rest]
            # Several heads of queries may share one head of keys and values.
            grouped = queries.reshape(count, heads, -1, width).swapaxes(0, 1).reshape(heads, -1, width) * width**-0.5
            scores = np.concatenate([grouped @ first_keys.mT, grouped @ other_keys.mT], axis=-1)
            shares = softmax(scores.reshape(heads, count, -1, scores.shape[-1]) + mask).reshape(scores.shape)
            attended = shares[..., :first] @ first_values + shares[..., first:] @ other_values
            return attended.reshape(heads, count, -1).swapaxes(0, 1).reshape(count, -1)

        tokens, positions = [node.token for node in paths], [len(path) - 1 for path in paths.values()]
        states = self._transformer.states(np.array(tokens), np.array(positions), attend)
        for node, state in zip(paths, states, strict=True):
            node.state = state
