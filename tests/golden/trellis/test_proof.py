from dataclasses import replace

import pytest
from quadres import LinearCode, QRCode
from quadres.golden.trellis.circuit import Kind
from quadres.golden.trellis.folding import circuit_of
from quadres.golden.trellis.proof import paths_claim

pytestmark = pytest.mark.quick


@pytest.mark.parametrize("name", [7, 18, 24, 31, "ale-b", "dmr-emb"])
@pytest.mark.parametrize("passes", [1, 16])
def test_the_paths_are_the_codewords(name, passes):
    code = QRCode.named(name)
    claim = paths_claim(code, circuit_of(code, passes))
    assert claim.status == "proved"
    assert f"{1 << code.k:,} codewords" in claim.text


def with_table(circuit, number, **changes):
    tables = list(circuit.tables)
    tables[number] = replace(tables[number], **changes)
    return replace(circuit, tables=tuple(tables))


@pytest.mark.parametrize("n", [18, 24])
def test_one_dropped_branch_or_one_wrong_wire_in_any_table_fails(n):
    code, tried = QRCode(n), 0
    circuit = circuit_of(code, 2)
    for number, table in enumerate(circuit.tables):
        faults = []
        if table.kind == Kind.SELECT:
            faults.append({"right": (*table.right[:-1], table.left[-1])})
        if table.kind in (Kind.SUM, Kind.PARITY):
            faults.append({"odd": (*table.odd[:-1], 1 - table.odd[-1])})
        if table.sources and len(circuit.tables[table.sources[0]]) > 1:
            faults.append({"left": (*table.left[:-1], table.left[-1] ^ 1)})
        for fault in faults:
            assert paths_claim(code, with_table(circuit, number, **fault)).status == "FAILED"
        tried += len(faults)
    assert tried > 30
    for leaders in circuit.leaders[:1], circuit.leaders[:1] * 2, (0, circuit.leaders[1] ^ 1):
        assert paths_claim(code, replace(circuit, leaders=leaders)).status == "FAILED"


def test_the_circuit_of_an_equivalent_code_fails():
    swapped = LinearCode(G=QRCode(24).G[:, [1, 0, *range(2, 24)]])
    assert paths_claim(swapped, circuit_of(QRCode(24))).status == "FAILED"
