"""Decision diagrams against truth tables."""

from quadres.sim.formal import diagrams
from quadres.sim.formal.logic import TRUE


def test_equal_functions_have_equal_literals_and_no_others_do(rng, monkeypatch):
    monkeypatch.setattr(diagrams, "_FIRST_NODES", 4)  # so that the tables have to grow
    graph, everything = diagrams.Diagrams(), (1 << 32) - 1
    functions = [(TRUE, everything)] + [
        (graph.variable(i), sum(1 << row for row in range(32) if row >> i & 1)) for i in range(5)
    ]
    for _ in range(3000):
        (f, a), (g, b), (h, c) = (functions[i] for i in rng.integers(len(functions), size=3))
        literal, table = graph.choice(f, g, h), a & b | ~a & c
        functions += [(literal, table), (-literal, table ^ everything)]
    literals, tables = map(set, zip(*functions, strict=True))
    assert 1000 < len(literals) == len(tables) == len(set(functions)) < len(functions) - 100
