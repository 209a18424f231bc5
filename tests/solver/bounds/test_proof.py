from dataclasses import replace

import numpy as np
import pytest

from scp_solver.bounds import proof
from scp_solver.bounds.proof import Multipliers, is_positive_definite, proves
from scp_solver.bounds.rows import rows_of

from .graphs import all_sets, random_instance


def never():
    return False


def instances_with_sets():
    for seed in range(300):
        instance = random_instance(seed)
        rows, sets = rows_of(*instance), all_sets(*instance)
        assert (rows is None) == (len(sets) == 0)
        if rows is not None:
            yield instance[0], rows, sets


def test_the_rows_admit_every_set():
    for apart, rows, sets in instances_with_sets():
        chosen = sets[:, rows.candidates]
        assert (chosen.sum(axis=1) + rows.members == sets.sum(axis=1)).all()
        assert chosen.any(axis=0).all()
        for mask, capacities in zip(rows.masks, rows.capacities, strict=True):
            assert (chosen * (chosen @ mask.T - capacities) <= 0).all()
        if rows.budget is not None:
            brought = (chosen @ rows.masks[0] * chosen).sum(axis=1) // 2 + chosen @ rows.costs
            assert (brought <= rows.budget).all()
            assert np.ptp((sets @ apart * sets).sum(axis=1) // 2 - brought) == 0


def test_the_form_of_a_set_is_its_shortfall_less_its_priced_slack():
    random = np.random.default_rng(1)
    for _, rows, sets in instances_with_sets():
        n, x = rows.size, sets[:, rows.candidates]
        pairs = random.integers(9, size=(n, n), dtype=np.int32) * ~np.eye(n, dtype=bool)
        multipliers = random.integers(9, size=rows.capacities.shape)
        price = 0 if rows.budget is None else 3
        certificate = Multipliers(n, 70, random.integers(-9, 9, n), multipliers, price, pairs)
        lower = np.tril(proof.matrix_of(certificate, rows))
        lifted = np.pad(x, ((0, 0), (0, 1)), constant_values=1)
        form = (lifted @ (lower + np.tril(lower, -1).T) * lifted).sum(axis=1)
        slack = (x @ pairs * x).sum(axis=1)
        for mask, capacities, each in zip(rows.masks, rows.capacities, multipliers, strict=True):
            slack += (x * (capacities - x @ mask.T)) @ each
        unspent = 2 * ((rows.budget or 0) - x @ rows.costs) - (x @ rows.masks[0] * x).sum(axis=1)
        assert (form == 70 * (n + 1 - x.sum(axis=1)) - 2 * (slack + price * unspent)).all()


def for_complete_graph(n, bound, gain):
    """The optimal multipliers. The relaxation's value is exactly n."""
    zeros = np.zeros((n, n), np.int32)
    certificate = Multipliers(bound, gain, np.full(n, gain), np.zeros((1, n), np.int64), 0, zeros)
    return certificate, rows_of(zeros > 0, 0, None, ())


def test_the_margin_keeps_rounding_from_ruling_out_an_exact_optimum(monkeypatch):
    def accepted(bound):
        gains = range(1000, 1050)
        return sum(proves(*for_complete_graph(7, bound, gain), never) for gain in gains)

    assert (accepted(7), accepted(6)) == (50, 0)
    monkeypatch.setattr(proof, "_margin", lambda _: 0)
    assert accepted(6) > 0


@pytest.mark.parametrize("block", [7, 512])
def test_a_singular_matrix_of_large_integers_is_not_definite(monkeypatch, block):
    monkeypatch.setattr(proof, "_BLOCK", block)
    random = np.random.default_rng(2)
    for _ in range(40):
        factor = random.integers(-(1 << 24), 1 << 24, (30, 29))
        singular = (factor @ factor.T).astype(np.float64)
        assert is_positive_definite(singular + 1e4 * np.eye(30), never)
        assert not is_positive_definite(singular, never)


def test_an_interrupted_test_proves_nothing():
    assert not is_positive_definite(np.eye(3) * 9, lambda: True)


@pytest.mark.parametrize(
    "change",
    [
        {"pair_multipliers": np.full((4, 4), -100, np.int32)},
        {"row_multipliers": np.full((1, 4), -1)},
        {"budget_multiplier": 1},
        {"gain": 1 << 40, "weights": np.full(4, 1 << 40)},
    ],
)
def test_multipliers_out_of_range_are_refused(change):
    certificate, rows = for_complete_graph(4, 4, 1000)
    assert proves(certificate, rows, never)
    assert not proves(replace(certificate, **change), rows, never)
