import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from lsnmuv import LatentDAG
from lsnmuv.simulation import NOISES, Mechanisms, SampledModel
from lsnmuv.simulation.mechanisms import FORMS
from proofs_checks import latent_dags
from proofs_checks.calibration import calibrate

MECHANISMS = st.builds(
    Mechanisms, noise=st.sampled_from(sorted(NOISES)), form=st.sampled_from(FORMS)
)


@settings(derandomize=True, deadline=None, database=None, max_examples=60)
@given(latent_dags(8), MECHANISMS, st.integers(0, 2**32))
def test_an_effective_noise_moves_with_the_noises_in_its_set_and_no_others(dag, mechanisms, seed):
    model = SampledModel(dag, n=100, seed=seed, mechanisms=mechanisms)
    before, fresh = model.first_sample, model.sample(100, seed).noises
    moved_by = {node: set() for node in dag.nodes}
    for changed in dag.nodes:
        after = model.evaluate({**before.noises, changed: fresh[changed]})
        for node, values in after.values.items():
            # The paper's eta is what the true functions leave of the value.
            eta = (values - model.location(node, after.values)) / model.scale(node, after.values)
            assert np.allclose(eta, after.effective_noises[node])
            if not np.array_equal(after.effective_noises[node], before.effective_noises[node]):
                moved_by[node].add(changed)
    assert moved_by == {node: dag.noise_set(node) for node in dag.nodes}


def test_the_check_catches_a_noise_set_that_stops_at_the_hidden_parents(monkeypatch):
    dag = LatentDAG([("a", "u"), ("u", "b")], hidden={"u"})
    options = {"checks": ["noise-sets"], "sizes": [50], "models": 1}
    assert not calibrate(dag, **options).unexpected
    monkeypatch.setattr(LatentDAG, "noise_set", lambda dag, v: dag.hidden_parents(v) | {v})
    [wrong] = calibrate(dag, **options).unexpected
    assert (wrong.case, wrong.verdict) == ("not in the set", "inconsistent")


def test_the_check_catches_a_noise_that_has_no_effect():
    deaf = Mechanisms(hidden_location="constant", hidden_scale="constant")
    dag = LatentDAG([("u", "a"), ("u", "b")], hidden={"u"})
    result = calibrate(dag, checks=["noise-sets"], sizes=[50], models=1, mechanisms=deaf)
    assert [rate.case for rate in result.unexpected] == ["in the set"]
