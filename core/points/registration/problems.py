"""Says why a fit cannot be trusted, and what to do about it."""

from __future__ import annotations

from strandline.core.points.registration.descent import Descent
from strandline.core.points.registration.motions import scale_of
from strandline.core.points.registration.source import Source
from strandline.core.points.registration.verdict import Verdict

_ENOUGH_ITERATIONS = 50
"""A poor fit that is still moving after this many steps would not be mended by more."""
_UNLIKE_SIZES = 4.0


def of_units(factor: float) -> str:
    """Describe a source that would fit at `factor` times its size."""
    ratio = f"{factor:.4g} times too small" if factor > 1 else f"{1 / factor:.4g} times too large"
    return (
        f"the input is {ratio} for the target, so they are in different units and it was not moved. "
        f"Scale it by {factor:.6g} with Transform, or turn on Allow Scaling."
    )


def of_iterations(count: int, error: float) -> str:
    """Describe a fit that was still moving when it was stopped."""
    return (
        f"did not converge in {count} iterations; the RMS error is {error:.3g}. "
        "Raise Maximum Iterations, or bring the input nearer with Transform."
    )


def of_overhang(share: float) -> str:
    """Describe a close fit of a source whose surfaces run on where the closed target ends."""
    return (
        f"the input may be a different part: {share:.0%} of it is surface that runs on from the matched part, where "
        "the target has none. If that is its surroundings, remove them with Clip, or set Outlier Fraction to the "
        "share that has no counterpart."
    )


def of_fit(source: Source, descent: Descent, verdict: Verdict, has_searched: bool, has_rival: bool) -> str:
    """Return what is wrong with a fit, or the empty string."""
    if verdict.slides:
        return (
            "the fit is ambiguous: the input can slide or turn on the target, as on a plane, a cylinder or a sphere. "
            "Include an edge or another feature that holds it in both."
        )
    if not descent.is_at_rest and (verdict.is_close or descent.iterations < _ENOUGH_ITERATIONS):
        return of_iterations(descent.iterations, verdict.gap)
    if not verdict.is_close:
        return f"the fit is poor: {_reason(source, descent, verdict)}. {_cure(descent, has_searched)}"
    if has_rival:
        return (
            "the fit is ambiguous: different poses fit equally well, and the one nearest to the input's was taken. "
            "Bring the input near the pose that you mean with Transform."
        )
    return ""


def _reason(source: Source, descent: Descent, verdict: Verdict) -> str:
    reason = "too little of the input has a counterpart"
    if verdict.is_enough:
        reason = f"the input does not follow the target's surface, and lies {verdict.gap:.3g} from it (RMS)"
        if verdict.gap > 2 * verdict.noise:
            reason += f" where its noise is about {verdict.noise:.2g}"
    sizes = source.size * scale_of(descent.transform), descent.target.size
    if max(sizes) > _UNLIKE_SIZES * min(sizes) > 0:
        reason += f". Their sizes differ by a factor of {max(sizes) / min(sizes):.3g}, so check their units"
    return reason


def _cure(descent: Descent, has_searched: bool) -> str:
    cures = []
    if not has_searched:
        cures.append("set Start From to Automatic")
    if descent.outlier_fraction is not None:
        cures.append("set Outlier Fraction to -1 if they overlap only in part")
    if not descent.scales:
        cures.append("turn on Allow Scaling if their sizes differ")
    cures.append("check that both show the same object, and bring them together with Transform")
    text = ", or ".join(cures)
    return f"{text[0].upper()}{text[1:]}."
