"""Finds the measured cores that meet a requirement, without simulating or synthesising."""

from dataclasses import dataclass, replace
from math import isfinite, log10
from numbers import Real
from statistics import NormalDist

import numpy as np
import scipy

from ...golden.codes.catalogue import CodeLike, as_code
from ...golden.support.arguments import shown
from . import measured

INPUTS = ("bits", "llrs")
DEFAULT_FER = 1e-5
# A core with one of these options is a variant for a special need, and is not listed.
_VARIANTS = ("--latency", "--margin", "--erasures", "--interface")
# A core that is twice too large or too slow misses by as much as one that lacks this many dB. The
# figure is a choice, and only orders the near misses.
_DB_PER_FACTOR_OF_TWO = 1.0


@dataclass(frozen=True, kw_only=True)
class Choice:
    arguments: str
    """What `generate` and the other commands take to mean this core."""
    input: str
    code_rate: float
    ebn0_db: float
    """The Eb/N0 at which it reaches the FER, with BPSK in Gaussian noise."""
    source: str
    """That figure is 'exact', is 'measured' on both sides of the FER, or is an 'estimate'."""
    margin_db: float | None
    lut4: int
    words_per_second: float
    message_bits_per_second: float
    word_bits: int
    is_dominated: bool = False
    """Another core that fits has no longer a word, and is as good in Eb/N0, size and bit rate."""
    misses: tuple[str, ...]
    """The requirements that it does not meet: 'ebn0', 'max_luts', 'min_rate', 'min_bit_rate'."""


def choose(
    *,
    code: CodeLike | None = None,
    fer: float = DEFAULT_FER,
    ebn0_db: float | None = None,
    max_luts: int | None = None,
    min_rate: float | None = None,
    min_bit_rate: float | None = None,
    input: str | None = None,
    mean_rate: bool = False,
) -> list[Choice]:
    """Return all measured cores. Those without ``misses`` come first, in order of merit.

    With ``ebn0_db`` the best is the smallest, and otherwise the one that needs the least Eb/N0. The
    others follow by how nearly they fit. Size and speed are those on an ECP5. ``min_rate`` counts
    words per second, and ``min_bit_rate`` message bits. Both are of the worst case, unless
    ``mean_rate`` is set. With a ``code``, only its cores are returned.

    >>> choose(fer=1e-5, ebn0_db=6.5, input="llrs")[0].arguments
    '24 --arch trellis --interval 160'
    """
    _check("fer", fer, 1e-15, 0.1)
    _check("ebn0_db", ebn0_db, -30, 40)
    _check("max_luts", max_luts, 1, 1e12)
    _check("min_rate", min_rate, 1e-9, 1e18)
    _check("min_bit_rate", min_bit_rate, 1e-9, 1e18)
    if input not in (None, *INPUTS):
        raise ValueError(f"input must be {' or '.join(INPUTS)}, not {shown(input)}")
    curves, ranked = measured.table("curves"), []
    for arguments, record in _records_of(code).items():
        about, size = record["about"], record["ecp5"]
        if size["fmax_mhz"] is None or any(flag in arguments for flag in _VARIANTS):
            continue
        kind = INPUTS[about["radius"] is None]
        if input not in (None, kind):
            continue
        needed, source = _needed_ebn0(about, fer, curves, arguments)
        rate = size["fmax_mhz"] * 1e6 / about["mean_clocks" if mean_rate else "max_clocks"]
        symbol_bits = about.get("symbol_bits", 1)
        bit_rate = rate * about["k"] * symbol_bits
        factors = {
            "max_luts": size["lut4"] / (max_luts or np.inf),
            "min_rate": (min_rate or 0) / rate,
            "min_bit_rate": (min_bit_rate or 0) / bit_rate,
        }
        excess = {"ebn0": 0 if ebn0_db is None else needed - ebn0_db}
        excess |= {name: np.log2(max(x, 1)) * _DB_PER_FACTOR_OF_TWO for name, x in factors.items()}
        choice = Choice(
            arguments=arguments,
            input=kind,
            code_rate=about["k"] / about["n"],
            ebn0_db=needed,
            source=source,
            margin_db=None if ebn0_db is None else ebn0_db - needed,
            lut4=size["lut4"],
            words_per_second=rate,
            message_bits_per_second=bit_rate,
            word_bits=about["n"] * symbol_bits,
            misses=tuple(name for name, value in excess.items() if value > 0),
        )
        shortfall = sum(max(value, 0) for value in excess.values())
        ranked.append((shortfall, round(needed, 2) if ebn0_db is None else 0, size["lut4"], choice))
    choices = [choice for *_, choice in sorted(ranked, key=lambda entry: entry[:3])]
    costs = [_costs(choice) for choice in choices if not choice.misses]

    def is_dominated(own: np.ndarray) -> bool:
        return any((other <= own).all() and (other < own).any() for other in costs)

    return [replace(choice, is_dominated=is_dominated(_costs(choice))) for choice in choices]


def _costs(choice: Choice) -> np.ndarray:
    needs = choice.input == "llrs", choice.word_bits, round(choice.ebn0_db, 2), choice.lut4
    return np.array([*needs, -choice.message_bits_per_second])


def _records_of(code: CodeLike | None) -> dict[str, measured.CoreRecord]:
    records = measured.table("cores")
    if code is None:
        return records
    code = as_code(code)
    name = measured.plain_name(code) or code.key
    records = {key: record for key, record in records.items() if key.split()[0] == name}
    if not records:
        raise ValueError(f"code must have a measured core, not {code.name}; `synth` measures any")
    return records


def _check(name: str, value: float | None, low: float, high: float) -> None:
    is_number = isinstance(value, Real) and not isinstance(value, bool) and isfinite(value)
    if value is not None and not (is_number and low <= value <= high):
        raise ValueError(f"{name} must be a number from {low:g} to {high:g}, not {shown(value)}")


def _needed_ebn0(
    about: measured.About, fer: float, curves: dict[str, measured.Curves], arguments: str
) -> tuple[float, str]:
    rate = about["k"] / about["n"]
    if about["radius"] is not None:
        # The chance of more than t errors is an incomplete beta function.
        t = about["radius"]
        symbol_error_rate = scipy.special.betaincinv(t + 1, about["n"] - t, fer)
        bit_error_rate = -np.expm1(np.log1p(-symbol_error_rate) / about.get("symbol_bits", 1))
        return 10 * log10(NormalDist().inv_cdf(bit_error_rate) ** 2 / (2 * rate)), "exact"
    # All foldings of a trellis give the same answers, and those are at least the soft core's.
    key = " ".join(arguments.split()[:3])
    curve = curves.get(key) or curves[f"{arguments.split()[0]} --arch soft"]
    points = [(row[0], row[3] / row[1]) for row in curve["counted"]]
    points += [(row[0], row[2]) for row in curve.get("estimated", ())]
    ratios = [10 ** (level / 10) for level, _ in points]
    exponents = [-np.log(rate_there) for _, rate_there in points]
    # The exponent is nearly linear in Eb/N0, and its slope falls towards the rate times d.
    wanted = -np.log(fer)
    ratio = np.interp(wanted, exponents, ratios)
    if wanted > exponents[-1]:
        last_slope = (exponents[-1] - exponents[-2]) / (ratios[-1] - ratios[-2])
        ratio += (wanted - exponents[-1]) / min(rate * about["distance"], last_slope)
    elif wanted < exponents[0]:
        ratio += (wanted - exponents[0]) * (ratios[1] - ratios[0]) / (exponents[1] - exponents[0])
    is_measured = key in curves and exponents[0] <= wanted <= exponents[-1]
    return 10 * log10(max(ratio, 0.1)), "measured" if is_measured else "estimate"
