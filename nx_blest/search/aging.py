"""Empty lists for the layers of a deep search, already past the collector's youngest generation.

A few hundred new lists set off a collection, which reads each item of every young list twice. On a
road network that took as long as the search. A list that was empty at that time escapes it, and is
still collected like any other.
"""

import gc
from typing import Any

#: A search looks deep and wide enough to gain once it has this many layers and nodes a layer.
_LAYERS, _WIDTH = 32, 16
_LEAST_STOCK = 512


class AgedLists:
    def __init__(self, nodes: int) -> None:
        self._nodes = nodes
        self._begun = False
        self._stock: list[list[Any]] = []

    def take(self, count: int, layers: int, reached: int, made: int) -> list[list[Any]]:
        """Up to `count` lists, for a search that has found so many layers and nodes so far, and has
        `made` nodes in lists already.
        """
        if len(self._stock) < count and self._pays(layers, reached, made):
            self._begun = True
            self._stock += [[] for _ in range(max(_LEAST_STOCK, count, layers))]
            gc.collect(0)
        taken = self._stock[:count]
        del self._stock[:count]
        return taken

    def _pays(self, layers: int, reached: int, made: int) -> bool:
        if layers < _LAYERS or reached < _WIDTH * layers:
            return False
        # The first collection reads the layers made so far, so it must come early or not at all.
        early = self._begun or 8 * made <= self._nodes
        return early and gc.isenabled() and gc.get_threshold()[0] > 0
