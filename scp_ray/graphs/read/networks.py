"""What the formats with nodes and their attributes have in common: which of them is the label."""

from collections.abc import Mapping, Sequence
from typing import Any

from scp_ray.graphs.read.edges import Data, Edges, Labelling
from scp_ray.graphs.read.limits import Refusal
from scp_ray.messages import unknown_name

_NAME_KEYS = ("name", "label", "Name", "Label", "shared name", "shared_name")


def labelled_nodes(
    edges: Edges, ids: list[Any], data: Mapping[Any, Data], preferred: list[Any] | None = None
) -> Labelling:
    """Number i is the node `ids[i]`, whose attributes are in `data`.

    Its label is what `--label-from` names; else `preferred`, if each node has its own; else its
    id. Names that are not the labels are shown beside them.
    """
    edges.heeded.add("label_from")
    nodes = [data.get(node, {}) for node in ids]
    labels = ids
    if (key := edges.options.label_from) is not None:
        labels = _labels_from(key, ids, nodes)
    elif preferred is not None and _are_own(preferred):
        labels = preferred
    elif any(name is not None for name in preferred or ()):
        edges.notes.append("not every node has a name of its own, so nodes are given by their ids")
    if not any(nodes):
        return Labelling(labels)
    names = [next((str(node[key]) for key in _NAME_KEYS if node.get(key)), "") for node in nodes]
    shown = [
        name if name not in ("", str(at)) else None for name, at in zip(names, labels, strict=True)
    ]
    return Labelling(labels, None, nodes, shown if any(shown) else None)


def _are_own(names: Sequence[Any]) -> bool:
    return None not in names and len(set(map(str, names))) == len(names)


def _labels_from(key: str, ids: list[Any], nodes: list[Data]) -> list[Any]:
    keys = list(dict.fromkeys(each for node in nodes for each in node))
    found = key if key in keys else next((k for k in keys if str(k).lower() == key.lower()), None)
    if found is None:
        if key.lower() == "id":
            return ids
        raise Refusal(unknown_name("node attribute", key, ["id", *map(str, keys)]))
    owners: dict[str, Any] = {}
    for node, attributes in zip(ids, nodes, strict=True):
        label = attributes.get(found)
        if label in (None, ""):
            raise Refusal(f"--label-from: the node {node!r:.60} has no {found}")
        if (other := owners.setdefault(str(label), node)) != node:
            raise Refusal(
                f"--label-from: the nodes {other!r:.60} and {node!r:.60} share the {found} "
                f"{label!r:.60}"
            )
    return [attributes[found] for attributes in nodes]
