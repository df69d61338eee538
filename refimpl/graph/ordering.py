"""The order in which to solve a period: recursive equations, and blocks with few feedback variables."""

import heapq
from collections.abc import Iterator, Mapping
from typing import NamedTuple

Needs = Mapping[str, set[str]]  # for each variable, the endogenous variables it needs in the same period


class Stage(NamedTuple):
    """Given the `feedback` variables, the `recursive` ones follow in order."""

    feedback: list[str]
    recursive: list[str]


def order(needs: Needs) -> list[Stage]:
    stages = []
    for members in components(needs):
        if len(members) == 1 and members[0] not in needs[members[0]]:
            stages.append(Stage([], members))
            continue
        inside = set(members)
        feedback = feedback_set({name: needs[name] & inside for name in members})
        rest = inside.difference(feedback)
        cut = {name: needs[name] & rest for name in members if name in rest}
        stages.append(Stage(feedback, [name for (name,) in components(cut)]))
    return stages


def components(needs: Needs) -> Iterator[list[str]]:
    """Strongly connected components, each after those it needs (Tarjan's algorithm)."""
    lowest: dict[str, int] = {}
    pending: list[str] = []
    done = len(needs)
    for root in needs:
        if root in lowest:
            continue
        lowest[root] = 0
        pending.append(root)
        path = [(root, 0, iter(sorted(needs[root])))]
        while path:
            name, position, rest = path[-1]
            for other in rest:
                if other not in lowest:
                    lowest[other] = len(pending)
                    path.append((other, len(pending), iter(sorted(needs[other]))))
                    pending.append(other)
                    break
                lowest[name] = min(lowest[name], lowest[other])
            else:
                path.pop()
                if lowest[name] == position:
                    members = pending[position:]
                    del pending[position:]
                    lowest.update(dict.fromkeys(members, done))
                    yield members
                else:
                    lowest[path[-1][0]] = min(lowest[path[-1][0]], lowest[name])


def feedback_set(block: Needs) -> list[str]:
    """A small set whose removal leaves no cycle: simplify the graph, and cut its busiest node when stuck."""
    needs = {name: set(others) for name, others in block.items()}
    feeds: dict[str, set[str]] = {name: set() for name in block}
    for name, others in needs.items():
        for other in others:
            feeds[other].add(name)
    feedback: list[str] = []
    changed = list(block)
    busiest: list[tuple[int, str]] = []

    def remove(name: str, bypass: bool) -> None:
        sources, sinks = needs.pop(name) - {name}, feeds.pop(name) - {name}
        for source in sources:
            feeds[source].remove(name)
            feeds[source].update(sinks if bypass else ())
        for sink in sinks:
            needs[sink].remove(name)
            needs[sink].update(sources if bypass else ())
        changed.extend(sorted(sources | sinks))
        if not bypass:
            feedback.append(name)

    while needs:
        if not changed:
            weight, name = heapq.heappop(busiest)
            if name in needs and -weight == len(needs[name]) * len(feeds[name]):
                remove(name, bypass=False)
        elif (name := changed.pop()) not in needs:
            continue
        elif name in needs[name]:
            remove(name, bypass=False)
        elif len(needs[name]) <= 1 or len(feeds[name]) <= 1:
            remove(name, bypass=True)
        else:
            heapq.heappush(busiest, (-len(needs[name]) * len(feeds[name]), name))
    return feedback
