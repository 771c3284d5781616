"""What a fit reports of its models."""

from collections.abc import Sequence

from xsec_predict.models.model import Model


def describe(models: Sequence[Model]) -> str:
    """Each committee's size and conditioning, and each family's accuracy on held-out points."""
    terms = {term.diagnostics["key"]: term for model in models for term in model.terms}
    width = max(map(len, terms))
    lines = [f"{'committee':{width}}  points  experts  signal/noise  condition  added noise / signal"]
    for key, term in terms.items():
        c = term.committee
        added = f"{c.added_noise**0.5:.1e}" if c.added_noise else "none"
        lines.append(
            f"{key:{width}}  {len(c.inputs):6}  {len(c.sizes):7}  {c.noise**-0.5:12.0f}  "
            f"{term.diagnostics['condition_number']:9.1e}  {added}"
        )
    lines.append("")
    for model in models:
        text = "median error {median:.3%}, 99% under {p99:.2%}, on {points} held-out results"
        lines.append(f"{model.family}: {text.format(**model.accuracy) if model.accuracy else 'not calibrated'}")
    domain = models[0].domain
    lines.append(
        "range: {:g}-{:g} GeV, stops and sbottoms {:g}-{:g} GeV; ".format(*domain.light, *domain.third)
        + ("spectators may be heavier" if domain.decoupled else "the data have no decoupled spectators")
    )
    return "\n".join(lines)
