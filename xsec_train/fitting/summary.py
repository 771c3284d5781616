"""What a fit reports of its models."""

from collections.abc import Sequence

from xsec_predict.models.evaluation import group_of
from xsec_predict.models.model import Model


def describe(models: Sequence[Model]) -> str:
    """Each committee's size and conditioning, and each family's accuracy on held-out points."""
    components = {one.diagnostics["key"]: one for model in models for one in model.components}
    width = max(map(len, components))
    lines = [f"{'committee':{width}}  points  experts  signal/noise  condition  added noise / signal"]
    for key, component in components.items():
        c = component.committee
        added = f"{c.added_noise**0.5:.1e}" if c.added_noise else "none"
        lines.append(
            f"{key:{width}}  {len(c.inputs):6}  {len(c.sizes):7}  {c.noise**-0.5:12.0f}  "
            f"{component.diagnostics['condition_number']:9.1e}  {added}"
        )
    lines.append("")
    for model in models:
        text = "median error {median:.3%}, 99% under {p99:.2%}, on {points} held-out results"
        name = model.family if model.order == "nlo" else f"{model.family} at {model.order}"
        lines.append(f"{name}: {text.format(**model.accuracy) if model.accuracy else 'not calibrated'}")
        lines.append(f"  range in GeV: {'; '.join(group_of(model).describe(model))}")
    return "\n".join(lines)
