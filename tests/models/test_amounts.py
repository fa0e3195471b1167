"""Amounts of any law: no structure in noise, and all of it where it is planted."""

from functools import partial

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.special import gammaln

import rd_connect as rd
from rd_connect.methods.streams import sorting
from rd_connect.models.laws import Law, common_unit, cuts_of
from rd_connect.models.log_normal import bins_of_scales, counts_of_moments
from tests.support import planted, symmetric, wrong

LAWS = {
    "uniform": lambda rng, m: rng.random(m) + 1e-9,
    "stars": lambda rng, m: rng.choice([1.0, 2, 3, 4, 5], m, p=[0.15, 0.05, 0.1, 0.2, 0.5]),
    "capped": lambda rng, m: np.minimum(rng.exponential(size=m), 1),
    "mostly one": lambda rng, m: rng.zipf(2.0, m).astype(float),
    "signs": lambda rng, m: rng.choice([-1.0, 1], m),
    "signed": lambda rng, m: rng.standard_cauchy(m),
    "times": lambda rng, m: 1.7e9 + rng.integers(86_400, size=m),
}
TRUTH = np.arange(300) % 3


def law_of(*runs):
    return Law([partial(np.sort, run) for run in runs])


def weighted(draw):
    source, target = sp.triu(planted([300], 0.15, 0)[0]).nonzero()
    return rd.EdgeList(range(300), source, target, draw(TRUTH[source] == TRUTH[target]))


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize("method", ["full", "sampled"])
def test_independent_amounts_are_no_structure_and_larger_ones_inside_are(law, method, rng):
    def larger_inside(inside):
        draws = np.array([LAWS[law](rng, len(inside)) for _ in range(3)])
        return np.where(inside, draws.max(axis=0), draws.min(axis=0))

    assert rd.decompose(weighted(lambda inside: LAWS[law](rng, len(inside))), weight=True, method=method).k == 1
    found = rd.decompose(weighted(larger_inside), weight=True, method=method)
    assert (found.k, wrong(TRUTH, found.membership)) == (3, 0)


def test_only_the_order_of_a_matrixs_entries_counts(rng):
    noise = rng.normal(size=(90, 60))
    assert rd.decompose_matrix(noise).k == 2
    matrix = noise + 0.7 * (np.arange(90)[:, None] % 2 == np.arange(60) % 2)
    found = [rd.decompose_matrix(form) for form in (matrix, matrix + 50, np.exp(matrix), matrix - 1)]
    assert found[0].k == 4
    for other in found[1:]:
        assert other.labels == found[0].labels
        assert other.code_length == pytest.approx(found[0].code_length)


def test_correlations_of_independent_series_are_no_structure(rng):
    series = rng.normal(size=(120, 1000))
    assert rd.decompose(np.corrcoef(series), weight=True).k == 1
    series += 0.3 * rng.normal(size=(3, 1000))[TRUTH[:120]]
    assert wrong(TRUTH[:120], rd.decompose(np.corrcoef(series), weight=True).membership) == 0


def test_the_length_of_few_valued_amounts_by_the_formula(rng):
    stars = symmetric(rng.choice([1, 2, 3], (120, 120), p=[0.7, 0.2, 0.1]))
    labels, (source, target) = np.arange(120) % 2, np.triu_indices(120, 1)
    stars[(labels[:, None] == 0) & (labels == 0) & (stars == 2)] = 3
    value, cell = stars[source, target] - 1, labels[source] + labels[target]
    shares, nats = np.bincount(value) / len(value), 0.0
    for counts in (np.bincount(value[cell == own], minlength=3) for own in range(3)):
        own = (
            (gammaln(counts + 1.5 * shares) - gammaln(1.5 * shares)).sum() - gammaln(counts.sum() + 1.5) + gammaln(1.5)
        )
        nats -= np.logaddexp(own, counts @ np.log(shares)) - np.log(2)
    parted, whole = (rd.code_length(stars, part, weight=True).amounts for part in (labels, [0] * 120))
    counts = np.bincount(value)
    own = (gammaln(counts + 1.5 * shares) - gammaln(1.5 * shares)).sum() - gammaln(counts.sum() + 1.5) + gammaln(1.5)
    nats += np.logaddexp(own, counts @ np.log(shares)) - np.log(2)
    assert parted - whole == pytest.approx(nats / np.log(2))


@pytest.mark.parametrize("law", LAWS)
def test_cuts_part_no_ties_and_do_not_depend_on_the_runs(law, rng):
    amounts = LAWS[law](rng, 3000)
    cuts = cuts_of(law_of(amounts), at_zero=True)
    assert len(cuts) >= 1
    assert not np.isin(cuts, amounts).any()
    assert cuts_of(law_of(*np.split(amounts, [0, 7, 1000])), at_zero=True).tolist() == cuts.tolist()
    assert (0 in cuts) == (amounts.min() < 0)


def test_a_rounding_error_parts_no_tie():
    assert cuts_of(law_of([0.1 + 0.2, 0.3, 0.3, 0.5]), at_zero=True).tolist() == [pytest.approx(0.4)]


def test_a_stream_of_many_batches_has_the_same_code(rng, monkeypatch):
    monkeypatch.setattr(sorting, "BATCH_ENTRIES", 2048)
    edges = weighted(lambda inside: rng.normal(inside * 1.0))
    found = rd.decompose(edges, weight=True, method="sampled")
    assert found.code_length == pytest.approx(rd.code_length(edges, found, found.model).total, rel=1e-10)
    negative = edges.weight < 0
    assert np.triu(found.layer_counts["negative"]).sum() == negative.sum()


def test_new_nodes_go_by_the_signs_of_their_links(rng):
    found = rd.decompose(weighted(lambda inside: np.where(inside, 1.0, -1.0)), weight=True)
    new = rd.EdgeList([*range(9), "new"], np.full(9, 9), np.arange(9), np.where(TRUTH[:9] == 1, 1.0, -1.0))
    assert found.assign(new).labels["new"] == found.labels[1]


def test_log_normal_cells_become_the_counts_that_they_expect(rng):
    scores = rng.normal(0.8, 0.5, 20_000)
    bins = bins_of_scales([(2.0, 3.0, 0.0)]).of_links(np.exp(2 + 3 * scores), None)
    expected = counts_of_moments([len(scores)], [scores.sum()], [(scores**2).sum()])
    assert expected[0] == pytest.approx(np.bincount(bins, minlength=6), abs=150)


def test_amounts_of_very_different_sizes_have_no_unit_and_give_no_warning():
    assert common_unit([Law([lambda: np.array([1e-300, 1.0, 1e90])])]) == 0
