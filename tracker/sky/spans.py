"""Lays spans of time over one another."""

import heapq
from collections.abc import Sequence
from itertools import pairwise


def uppermost(spans: Sequence[tuple[float, float]]) -> list[tuple[float, float, int]]:
    """What shows when each span covers those before it: start, end and index, in order of time."""
    waiting = sorted(range(len(spans)), key=lambda index: spans[index][0], reverse=True)
    begun: list[int] = []  # A heap of negated indices, so that the last span is on top.
    shown: list[tuple[float, float, int]] = []
    for start_s, end_s in pairwise(sorted({edge_s for span in spans for edge_s in span})):
        while waiting and spans[waiting[-1]][0] <= start_s:
            heapq.heappush(begun, -waiting.pop())
        while begun and spans[-begun[0]][1] <= start_s:
            heapq.heappop(begun)
        if begun:
            carries_on = shown and shown[-1][2] == -begun[0]
            shown.append((shown.pop()[0] if carries_on else start_s, end_s, -begun[0]))
    return shown
