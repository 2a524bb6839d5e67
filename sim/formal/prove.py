"""Proves what can be proved of a decoder, claim by claim: of its Verilog, and of its method."""

import logging
import os
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from ...gen.design import Design
from ...gen.sides import Side
from ...gen.verilog.memories import ROM_MACRO
from ...golden import Decoder, HardDecoder
from ...golden.codes.catalogue import CodeLike, as_code
from ...golden.decoding.evidence import Claim, Evidence, Progress, Proof, Status, ignore_progress
from ...golden.hard.method import algebraic_method, hard_method, why_not_algebraic
from ...golden.support.arguments import shown, whole_number
from ...golden.support.options import OptionValue
from ...rtl_models import CoreOptions, architectures
from ...rtl_models.common.checked import ThresholdTests
from ..hdl.exhaustive import exhaust, exhaustion_for
from ..hdl.short_run import short_simulation
from ..hdl.simulators import what_is_missing
from ..hdl.users_verilog import design_for
from .counting import wrong_lanes
from .equivalence import compare
from .induction import stream_rules
from .logic import Undecided

_VERILOG, _METHOD = "the Verilog", "the method"
_DIFFERENCES_SHOWN = 8


def prove(
    code: CodeLike,
    *,
    arch: str | None = None,
    decoder: str | None = None,
    sample: int = 100_000,
    progress: Progress = ignore_progress,
    verilog: str | os.PathLike[str] | None = None,
    **options: OptionValue,
) -> Proof:
    """Prove that up to t errors are corrected, and with an ``arch`` that the Verilog is right.

    With the software ``decoder`` 'hard' or 'algebraic', it is about the method alone. The default
    is 'algebraic' where the code has that. With the file ``verilog``, it is only about whether that
    file is the design. ``sample`` is the number of random patterns for each weight that has too
    many to enumerate. ``progress`` is called with the work done and the work in all. ``options``
    are those of ``CoreOptions``.

    >>> print(prove("golay", decoder="hard").claims[0])
    Proved, of the method: it corrects every pattern of 1 to 3 errors.
    """
    sample = whole_number("sample", sample, 1, 10**9)
    code, chosen = as_code(code), CoreOptions(arch, **options)
    radius = chosen.settings.get("radius")
    about_hardware = bool(
        arch or verilog or chosen.given.keys() - ({"radius"} if decoder else set())
    )
    if decoder not in (None, "algebraic", "hard"):
        raise ValueError(f"decoder must be algebraic or hard, not {shown(decoder)}")
    if decoder and about_hardware:
        raise ValueError(
            f"decoder must be left out if arch or a core's option is given, not {shown(decoder)}"
        )
    if not (decoder or code.is_short) and architectures(code):
        about_hardware = True  # A short code's bare name means the paper's method alone.
    if decoder == "algebraic":
        algebraic_method(code, radius, "the algebraic decoder")
    if decoder == "hard" or (not about_hardware and why_not_algebraic(code, radius)):
        hard = HardDecoder(code, radius=hard_method(code, radius).t)
        return _with_claims(hard.method.prove(hard, sample, progress), hard)
    if not about_hardware:
        chosen = CoreOptions("algebraic", radius=radius)

    design, texts = design_for(code, chosen, verilog)
    if texts:
        claims = [
            equivalence(side, texts[side.role]) for side in design.sides if side.role in texts
        ]
        if all(claim.passed for claim in claims):
            logging.getLogger("quadres").info("simulating the file")
            claims.append(short_simulation(design, texts))
        else:
            claims.append(
                Claim(_VERILOG, Status.NOT_TRIED, "a simulation, since the proof has failed")
            )
        return Proof(evidence=(), claims=tuple(claims))
    proof = _with_claims(design.core.prove_method(sample, progress), design.core.model())
    proof = replace(proof, worst_cycles=design.core.timing.max_latency)
    if not about_hardware:
        untried = Claim(
            _VERILOG,
            Status.NOT_TRIED,
            f"all claims, which `quadres prove {design.arguments}` tries",
        )
        return replace(proof, claims=(*proof.claims, untried))
    claims = [equivalence(side, side.verilog) for side in design.sides]
    if not design.is_plain:
        claims.append(_decided("the stream rules", partial(_rules, design)))
    if trap := design.core.threshold_tests():
        claims.append(_decided("the trap's counting", partial(_counting, design.decoder, trap)))
    simulated, evidence = _simulation(design, progress)
    # Callers add up the rows of the other cores, so a pattern must not be counted there twice.
    evidence = evidence if design.core.timing.is_pipelined else ()
    return replace(
        proof, evidence=(*proof.evidence, *evidence), claims=(*proof.claims, *claims, simulated)
    )


def _with_claims(proof: Proof, decoder: Decoder) -> Proof:
    arguments = f"{decoder.code.argument} --decoder {decoder.name} --ebn0 1:3"

    def claims() -> Iterator[Claim]:
        for status in Status.PROVED, Status.SAMPLED:
            rows = [
                row
                for row in proof.evidence
                if (row.method == "sample") == (status != Status.PROVED)
            ]
            if rows:
                least, most = rows[0].weight, rows[-1].weight
                weights = f"{least} to {most} errors" if rows[1:] else f"weight {most}"
                text = f"it corrects every pattern of {weights}"
                yield Claim(
                    _METHOD, status if all(row.passed for row in rows) else Status.FAILED, text
                )
        if not proof.evidence and not proof.claims:
            text = f"its error rate, which `quadres fer {arguments}` samples"
            yield Claim(_METHOD, Status.NOT_TRIED, text)

    return replace(proof, claims=(*claims(), *proof.claims))


def _decided(topic: str, attempt: Callable[[], tuple[bool, str]]) -> Claim:
    logging.getLogger("quadres").info("proving %s", topic)
    try:
        holds, text = attempt()
    except Undecided as reason:
        return Claim(_VERILOG, Status.UNDECIDED, f"{topic}: {reason}")
    return Claim(_VERILOG, Status.PROVED if holds else Status.FAILED, text)


def equivalence(side: Side, verilog: str) -> Claim:
    def attempt() -> tuple[bool, str]:
        differences, bits, memories = compare(side, verilog)
        if differences:
            more = len(differences) - _DIFFERENCES_SHOWN
            listed = "; ".join(differences[:_DIFFERENCES_SHOWN])
            if more > 0:
                listed += f"; and {more} more"
            return False, f"{side.module} is not the design: {listed}"
        state = f"{bits:,} register bits"
        if memories:
            state += f", {memories} memories"
        if ROM_MACRO in verilog:
            state += f"; with and without {ROM_MACRO}"
        return True, f"{side.module} equals the Amaranth design on every input sequence ({state})"

    return _decided(f"that {side.module} is the design", attempt)


def _rules(design: Design) -> tuple[bool, str]:
    verdicts = stream_rules(design, {})
    failed = [
        f"{role}: {name}" for role, holds in verdicts.items() for name in holds if not holds[name]
    ]
    if failed:
        return False, "the stream rules do not follow: " + ", ".join(failed)
    names = [*verdicts["decoder"], *verdicts.get("axil", ())]
    rules = [name.replace("_", " ") for name in names if not name.startswith("helper")]
    return bool(rules), "in all states, " + ", ".join(rules)


def _counting(side: Side, trap: ThresholdTests) -> tuple[bool, str]:
    if wrong := wrong_lanes(side, trap, side.verilog):
        return False, f"the trap's lanes {', '.join(map(str, wrong))} do not count as defined"
    return True, f"each of the trap's {len(trap.tests)} lanes counts as defined, on every syndrome"


def _simulation(design: Design, progress: Progress) -> tuple[Claim, tuple[Evidence, ...]]:
    exhaustion = exhaustion_for(design)
    if exhaustion is None:
        command = f"quadres verify {design.arguments}"
        text = f"that it gives the reference's answers, which `{command}` samples"
        return Claim(_VERILOG, Status.NOT_TRIED, text), ()
    if lack := what_is_missing("verilator"):
        return Claim(_VERILOG, Status.NOT_TRIED, f"simulation of {exhaustion.what}. {lack}"), ()
    logging.getLogger("quadres").info("simulating %s", exhaustion.what)
    judge = exhaust(design, {}, exhaustion, progress)
    passed = not judge.problems and judge.words == exhaustion.words
    wrong = sum(row.mismatches for row in judge.by_weight())
    evidence = Evidence(
        weight=None,
        method="verilog",
        run=judge.words,
        covered=judge.words - wrong,
        expected=exhaustion.words,
        passed=passed,
    )
    if not passed:
        return Claim(_VERILOG, Status.FAILED, "; ".join(judge.problems[:1])), (evidence,)
    text = f"it gives the reference's answer on {exhaustion.what} ({judge.words:,} simulated)"
    return Claim(_VERILOG, Status.PROVED, text), (evidence,)
