"""What a reader must be told beside a model's estimates."""

from phylofy.models.contract import Likelihood

ONLY_PULLED = (
    "A tree identifies only the pulled speciation rate. Speciation and extinction apart rest on "
    "the shapes assumed for them and on the sampling fraction, which the tree cannot check."
)


def how_to_read(likelihood: Likelihood) -> tuple[str, ...]:
    from phylofy.models.time_dependent.likelihood import TimeDependentLikelihood

    model, notes = likelihood.model, []
    names = {axis.name for axis in likelihood.axes}
    if isinstance(likelihood, TimeDependentLikelihood):
        timeline = likelihood.timeline
        if timeline.shape.pulled_only:
            ages = ", ".join(f"{age:.4g}" for age in timeline.shape.knots[::-1])
            notes.append(
                f"The pulled rate is given at the ages {ages}. It is the rate at which the tree's "
                "own lineages split: speciation, less what extinction and missing species hide."
            )
        if timeline.shifting:
            ages = ", ".join(f"{age:g}" for age in timeline.shifts[0])
            known = "" if likelihood.searched else f" The shifts are at {ages}."
            notes.append(f"Epochs are numbered from the oldest.{known}")
        if names & {"alpha", "beta"} and not likelihood.users_own:
            notes.append(
                "Rates are those at the present. A positive slope means a higher rate in the past."
            )
        if not timeline.shape.pulled_only and (
            model.varies or "mu" in names or "turnover" in names
        ):
            notes.append(ONLY_PULLED)
    elif names & {"mu", "turnover"}:
        notes.append(ONLY_PULLED)
    if (
        likelihood.sample.censored
        and not likelihood.sample.keep[:, -1].any()
        and model.name == "trend-free"
    ):
        notes.append(
            "The last wait is left out, so this AIC cannot be compared with other models'."
        )
    return tuple(notes)
