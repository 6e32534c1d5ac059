"""The best mix state by state, the importance of parts and blocks, and where failures fall."""

from sojourn.models.registry import MIXTURE
from sojourn.report.answers import MOST_RANKED, headline_models_in
from sojourn.report.edition import Edition
from sojourn.report.outages import Outages
from sojourn.report.rows import Context, first, largest, matching


def context(edition: Edition) -> Context | None:
    answers, tables = edition.answers, edition.tables
    mix, (parts, gain_models) = answers.best_mix(), answers.parts()
    blocks = matching(tables["importance"], subject="block", model=MIXTURE.name)
    shares = matching(tables["failure_shares"], scenario="current").set_index("state")
    failures, failure_models = tables["states"][["state", "limit_probability"]], headline_models_in(shares)
    names = [model.name for model in failure_models]
    for name in names:
        failures = failures.join(matching(shares, model=name)["share"].rename(name), on="state")
    if not parts.rows and (answers.one_state or (mix.empty and not failure_models)):
        return None
    return {
        "answers": answers,
        "mix": largest(mix, mix["shift"].abs(), MOST_RANKED),
        "has_causes": bool(Outages(answers).causes("block", 1).rows),
        "parts": parts,
        "gain_models": gain_models,
        "largest_gain": max([0, *parts.known(*(f"{model.name}_relative_gain" for model in gain_models))]),
        "blocks": first(blocks.sort_values("criticality", ascending=False, kind="stable"), MOST_RANKED),
        "failures": largest(failures, failures[names].max(axis=1).astype(float), MOST_RANKED),
        "failure_models": failure_models,
    }
