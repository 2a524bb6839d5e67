"""Writes a core's facts, for programs and as a datasheet."""

import inspect
import re

import numpy as np

from ... import __version__
from ...golden import Code, LinearCode
from ...golden.codes.catalogue import as_linear_code
from ...golden.codes.root_code import RootCode
from ...golden.decoding.radius import accepted_share
from ...golden.fields.gf2 import in_hex
from ...golden.hard.method import cyclic_method
from ...golden.soft.fixed_point import FixedPointDecoder
from ...golden.soft.quantiser import full_scale, mean_level
from ...rtl_models.common.checks import check_rows
from ...rtl_models.common.shell import RESETS
from ...rtl_models.erasures.core import ErasureCore
from ...rtl_models.options import all_options
from ..bench.vectors import answers, noisy, of_weights
from ..design import Design
from ..verilog.memories import ROM_MACRO
from ..verilog.rams import RULES
from . import measured
from .timing_diagram import timing_diagram

_OF_CYCLIC_CODES = ("cyclic_length", "generator", "extended", "shorten", "standard")


def _message_bits(code: Code) -> list[int] | None:
    if isinstance(code, LinearCode):
        return (code.n - 1 - code.message_indices).tolist() if code.systematic else None
    return list(range(code.word_bits - code.message_bits, code.word_bits))[::-1]


def facts_of(design: Design) -> dict[str, object]:
    code = design.code
    core = design.core
    options = design.options
    about = {name: getattr(code, name) for name in ("name", "key", "n", "k", "d", "t")}
    about |= {name: getattr(code, name, None) for name in _OF_CYCLIC_CODES}
    if isinstance(about["generator"], int):
        about["generator"] = hex(about["generator"])
    if isinstance(code, RootCode):
        about |= {name: getattr(code, name) for name in ("symbol_bits", "first_root", "root_step")}
        about["field"] = hex(code.field.modulus)
    else:
        about["message_bits"] = _message_bits(code)
    cycles: dict[str, object] = {
        "bound": core.timing.max_latency,
        "bound_by_errors": core.bounds_by_weight(),
        "word_every_clock": core.timing.is_pipelined and design.decoder.beats_in == 1,
    }
    facts: dict[str, object] = {
        "generated_by": f"quadres {__version__}, quadres-checksum:",
        "command": design.command,
        "name": design.name,
        "architecture": design.arch,
        "lanes": core.lanes,
        "options": options.given,
        "digest": design.digest,
        "code": about | {"inversion": in_hex(code.inversion, code.symbol_bits)},
        "example": _example(design),
        "ports": {s.role: [port._asdict() for port in s.ports.values()] for s in design.sides},
        "cycles": cycles,
        "rams": [
            {"name": name, **ram._asdict()} for name, ram in design.decoder.printed.rams.items()
        ],
        "measured": measured.of_core(design) or {},
    }
    of_core = core.facts()
    if core.soft and isinstance(model := core.model(), FixedPointDecoder):
        cycles["interval_bound"] = of_core.pop("interval_bound", design.decoder.beats_in)
        facts["soft"] = _soft_facts(design, model) | of_core
    else:
        radius = of_core["radius"]
        if "interval_bound" in of_core:
            cycles["interval_bound"] = max(of_core["interval_bound"], design.decoder.beats_in)
        if core.erasures:
            facts["erasure_distance"] = of_core["erasure_distance"]
        facts |= {"radius": radius, "accepted_share": accepted_share(code, radius)}
    return facts


def _soft_facts(design: Design, model: FixedPointDecoder) -> dict[str, object]:
    return {
        "model": model.name,
        "llr_bits": model.llr_bits,
        "margin": model.margin,
        "full_scale": full_scale(model.llr_bits),
        "mean_magnitude": round(mean_level(model.llr_bits), 1),
        "error_rates": measured.error_rates(design),
        "weak_cells": measured.weak_cells(design),
    }


def _example(design: Design) -> dict[str, object]:
    rng, core = np.random.default_rng(0), design.core
    if core.soft:
        words = noisy(design, 100, 4, rng)
    else:
        words = of_weights(design.code, np.array([core.facts()["radius"]]), rng)
    fields = answers(design, words.received)
    is_right = (fields["codeword"] == words.codewords).all(axis=1)
    i = int(np.argmax(is_right * (1 + fields["errors"].clip(max=3))))
    errors = int(fields["errors"][i])
    user = errors << 1 | int(not fields["ok"][i])
    if core.soft:
        user |= min(int(fields["cost"][i]), 255) << 8
    size, received = design.code.symbol_bits, words.received[i]
    return {
        "message": in_hex(words.messages[i], size),
        "codeword": in_hex(words.codewords[i], size),
        "received": received.tolist() if core.soft else in_hex(received, size),
        "errors": errors,
        "tuser": f"0x{user:0{design.streams[0].shell.user_bits // 4}x}",
    }


def _as_ranges(bits: list[int]) -> str:
    runs: list[list[int]] = []
    for bit in bits:
        if runs and runs[-1][-1] == bit + 1:
            runs[-1].append(bit)
        else:
            runs.append([bit])
    return ", ".join(f"{run[0]}:{run[-1]}" if run[1:] else str(run[0]) for run in runs)


def _typical(design: Design) -> dict[str, object] | None:
    """Return mean clocks by number of errors: as measured, or else as the core predicts."""
    code = design.code
    core = design.core
    words = 200
    weights = len(core.bounds_by_weight())
    known = measured.of_core(design)
    if known and "mean_cycles" in known:
        return {"words": known["words_per_weight"], "means": known["mean_cycles"][:weights]}
    if core.timing.is_fixed or not (weights and core.predicts_clocks):
        return None
    sample = of_weights(code, np.repeat(np.arange(weights), words), np.random.default_rng(0))
    return {
        "words": words,
        "means": np.asarray(core.latencies(sample.received)).reshape(-1, words).mean(axis=1),
    }


def _origin(code: Code) -> str | None:
    if isinstance(code, RootCode):
        family = "BCH" if code.symbol_bits == 1 else "Reed-Solomon"
        return (
            f"the {family} code over the field `{code.field.modulus:#x}`, with the "
            f"{code.root_count} roots α^({code.root_step}·i) from the first root i = "
            f"{code.first_root}{', and an overall parity bit' * code.extended}"
        )
    method = cyclic_method(code)
    if method is None:
        generator = getattr(code, "generator", None)
        return generator and f"the multiples of the generator polynomial `{generator:#x}`"
    code = method.cyclic
    family = "quadratic-residue" if method.has_unknown_syndromes else "cyclic"
    parts = [
        f"the {family} code of length {code.cyclic_length}",
        f"generator polynomial `{code.generator:#x}`",
    ]
    if code.extended:
        parts.append("extended" if code.has_overall_parity else "with a last bit of its own rule")
    if code.shorten:
        parts.append(f"shortened by {code.shorten}")
    return ", ".join(parts)


def _method(design: Design) -> str:
    core = design.core
    cores = [core, core.inner] if isinstance(core, ErasureCore) else [core]
    texts = [inspect.cleandoc(type(part).__doc__ or "") for part in cores]
    text = "\n\nThe hard core: ".join(texts).replace("``", "`")
    if design.is_plain or not core.timing.max_latency:
        # Without a handshake or without registers, what the class says of them does not hold.
        text = re.sub(r"(?<=\.)\s[^.]*\b(stall|pipeline|register)[^.]*\.", "", text)
    return text


def datasheet_text(design: Design, facts: dict[str, object]) -> str:
    message_bits = _message_bits(design.code)
    return design.render(
        "datasheet.md",
        facts=facts,
        origin=_origin(design.code),
        # A layout file's own words must not become markup.
        standard=re.sub(
            r"([\\`*_\[\]<>|&!~$])", r"\\\1", getattr(design.code, "standard", None) or ""
        ),
        message_bits=message_bits and _as_ranges(message_bits),
        method=_method(design),
        timing=timing_diagram(design.decoder.beats_in, design.core.timing.max_latency > 0),
        typical=_typical(design),
        model_flags="".join(
            f" --{option.replace('_', '-')} {value}"
            for option, value in design.options.settings.items()
            if option != "interval"
        ),
        rare_precision=measured.rare_precision(design.code),
        resets=RESETS,
        rules=RULES,
        check_rows=[in_hex(row) for row in check_rows(as_linear_code(design.core.code, "plain"))]
        if design.is_plain
        else [],
        options_given={name: all_options()[name].help for name in design.options.given},
        has_rom=ROM_MACRO in design.decoder.verilog,
    )
