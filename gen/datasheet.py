"""This module writes a core's facts, for programs and as a datasheet."""

import inspect
import re

import numpy as np

from .. import __version__
from ..golden import LinearCode, to_int
from ..golden.decoding.radius import accepted_share
from ..golden.hard.method import cyclic_method
from ..golden.soft.core_model import hard_core_of
from ..golden.soft.fixed_point import FixedPointDecoder
from ..golden.soft.quantiser import full_scale, mean_level
from ..golden.support.arguments import Bits
from ..rtl_models.common.core import Core
from ..rtl_models.common.shell import RESETS
from ..rtl_models.erasures.core import ErasureCore
from . import measured
from .design import Design
from .impairments import CLEAN_SIGMA
from .link_samples import link_samples
from .timing_diagram import timing_diagram
from .vectors import answers, noisy, of_weights
from .verilog.memories import ROM_MACRO
from .verilog.rams import RULES

_OF_CYCLIC_CODES = ("cyclic_length", "generator", "extended", "shorten", "standard")


def _in_hex(bits: Bits) -> str:
    return f"0x{to_int(bits):0{-(-len(bits) // 4)}x}"


def _message_bits(code: LinearCode) -> list[int] | None:
    return (code.n - 1 - code.message_indices).tolist() if code.systematic else None


def facts_of(design: Design) -> dict[str, object]:
    code = design.code
    core = design.core
    options = design.options
    about = {name: getattr(code, name) for name in ("name", "key", "n", "k", "d", "t")}
    about |= {name: getattr(code, name, None) for name in _OF_CYCLIC_CODES}
    about["generator"] = about["generator"] and hex(about["generator"])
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
        "code": about | {"inversion": _in_hex(code.inversion)},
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
        "link": link_samples(design, model),
    }


def _example(design: Design) -> dict[str, object]:
    """Return a word with errors that the core corrects."""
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
    return {
        "message": _in_hex(words.messages[i]),
        "codeword": _in_hex(words.codewords[i]),
        "received": words.received[i].tolist() if core.soft else _in_hex(words.received[i]),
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
    """Return mean clocks by number of errors: as measured, or else from the core's exact
    prediction."""
    code = design.code
    core = design.core
    words = 200
    weights = len(core.bounds_by_weight())
    known = measured.of_core(design)
    if known and "mean_cycles" in known:
        return {"words": known["words_per_weight"], "means": known["mean_cycles"][:weights]}
    if not (weights and core.predicts_clocks):
        return None
    sample = of_weights(code, np.repeat(np.arange(weights), words), np.random.default_rng(0))
    return {
        "words": words,
        "means": np.asarray(core.latencies(sample.received)).reshape(-1, words).mean(axis=1),
    }


def _origin(code: LinearCode) -> str | None:
    """Return what a code is built from, if that is a generator polynomial."""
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


def _method(core: Core) -> str:
    """Return the docstring of the core, and that of any core inside it."""
    cores = [core, core.inner] if isinstance(core, ErasureCore) else [core]
    texts = [inspect.cleandoc(type(part).__doc__ or "") for part in cores]
    return "\n\nThe hard core: ".join(texts).replace("``", "`")


def datasheet_text(design: Design, facts: dict[str, object]) -> str:
    message_bits = _message_bits(design.code)
    return design.render(
        "datasheet.md",
        facts=facts,
        origin=_origin(design.code),
        hard_radius=hard_core_of(design.code)[0] if design.core.soft else None,
        # A layout file's own words must not become markup.
        standard=re.sub(
            r"([\\`*_\[\]<>|&!~$])", r"\\\1", getattr(design.code, "standard", None) or ""
        ),
        message_bits=message_bits and _as_ranges(message_bits),
        method=_method(design.core),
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
        clean_sigma=CLEAN_SIGMA,
        has_rom=ROM_MACRO in design.decoder.verilog,
    )
