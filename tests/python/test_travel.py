"""Pickles, and Dask on this machine's loopback."""

import pickle

import melon
import pytest
from conftest import EVIDENCE, SMOKERS
from distributed import Client, LocalCluster


def copied(value):
    return pickle.loads(pickle.dumps(value))


def test_results_pickle(smokers):
    solution, learned = smokers.solve(), melon.Model("P(t)\nP(x)", "P(A)\n!P(B)").learn()
    results = [solution, smokers.marginals(), learned, smokers.score(solution)]
    for result in [*results, smokers.explain("Cancer(Bob)")]:
        assert copied(result).to_dict() == result.to_dict()
        assert repr(copied(result)) == repr(result)
    assert copied(smokers).score(copied(solution)).cost == solution.cost


def test_a_cluster_takes_models_whose_files_are_gone(tmp_path):
    (tmp_path / "rules.mln").write_text(SMOKERS)
    (tmp_path / "m.mln").write_text('#include "rules.mln"\n')
    models = []
    for count in range(4):
        (tmp_path / "e.db").write_text(EVIDENCE + "".join(f"Smokes(P{n})\n" for n in range(count)))
        models.append(melon.Model.from_files(tmp_path / "m.mln", tmp_path / "e.db"))
    for file in tmp_path.iterdir():
        file.unlink()
    template = melon.Model("Heads(toss)\nHeads(t)")
    folds = [[("Heads", "A"), ("Heads", "B", value), ("Heads", "C", False)] for value in (1, 0)]

    cluster = LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        worker_dashboard_address="127.0.0.1:0",
        local_directory=str(tmp_path),
    )
    with cluster, Client(cluster) as client:
        solutions = client.gather(client.map(melon.Model.solve, models, threads=1))
        learned = client.gather(client.map(template.learn, folds))
        with pytest.raises(melon.Error) as caught:
            client.submit(melon.Model, "P(t)\n1 Q(x)").result()

    # Each further smoker costs 0.25 for smoking, and 0.25 for cancer.
    assert [solution.cost for solution in solutions] == [1.0, 1.5, 2.0, 2.5]
    assert learned[0].weights[0]["weight"] > 0 > learned[1].weights[0]["weight"]
    assert caught.value.diagnostics[0].location.line == 2
