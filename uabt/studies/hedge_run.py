"""The paper's deep hedge: train as plug-in, uncertainty-aware and oracle, then judge all alike."""

import itertools
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import jax
import numpy as np
import pandas as pd

from uabt.commands.manifest import manifest_for
from uabt.rules.strategy import PLUG_IN, Strategy
from uabt.runtime import Runtime
from uabt.store.run_record import Result
from uabt.studies.hedge_heston import WIDTHS, Heston, perturbed
from uabt.studies.hedge_option import Cliquet, Layers, flatten
from uabt.studies.hedge_scores import hedge_scores
from uabt.studies.hedge_training import BATCH, Trainer, new_network, pnl_moments
from uabt.studies.hedge_verdict import verdict
from uabt.studies.study_settings import HedgeSettings

FIRST_RATE, SECOND_RATE = 0.02, 0.005
FIRST_STAGE = 4
"""The shared network trains from nothing, and so for this many times the steps."""
SINGLE_MODEL_PATHS = 32
"""The plug-in test set is one model, which gets this many times the paths."""


class Hedge(NamedTuple):
    strategy: str
    size: int | None = None
    alpha: float = 1.0
    width: float = 0.0


def run_hedge(settings: HedgeSettings, runtime: Runtime) -> Result:
    model = Heston(*(getattr(settings, name) for name in Heston._fields))
    reset = settings.reset if settings.option == "cliquet" else settings.days
    option = Cliquet(settings.days, reset, settings.initial_variance**0.5)
    grid = itertools.product(sorted(set(settings.subsample_size)), sorted(set(settings.alphas)))
    aware = [Hedge(Strategy("subsample-cvar", alpha).label, size, alpha) for size, alpha in grid]
    learned = [Hedge(PLUG_IN), Hedge("oracle", width=WIDTHS["wide"]), *aware]
    for_training, for_testing = jax.random.split(jax.random.key(settings.seed % 2**32))
    networks = _train(option, model, learned, for_training, settings.steps, runtime)

    hedges, parts, drawn = [Hedge("unhedged"), Hedge("delta"), *learned], [], []
    names = pd.DataFrame([h[:2] for h in hedges], columns=["strategy", "size"]).astype(
        {"size": float}
    )
    for_models, for_paths = jax.random.split(for_testing)
    for test_set, width in WIDTHS.items():
        count, paths = (
            (settings.models, settings.paths) if width else (1, settings.paths * SINGLE_MODEL_PATHS)
        )
        models = pd.DataFrame(perturbed(model, for_models, count, width)._asdict()).astype(float)
        moments = runtime.map(
            f"Testing on {test_set}",
            partial(pnl_moments, option, networks, key=for_paths, paths=paths),
            [Heston(*row) for row in models.to_numpy().tolist()],
        )
        scores = hedge_scores(np.array(moments), hedges.index(Hedge(PLUG_IN)), settings.seed)
        parts.append(names.assign(test_set=test_set, **scores))
        drawn.append(models.assign(test_set=test_set))

    summary = pd.concat(parts, ignore_index=True)
    parameters = pd.DataFrame(map(flatten, networks)).add_prefix("w")
    tables = {
        "summary": summary,
        "test_models": pd.concat(drawn, ignore_index=True),
        "policies": names[2:].reset_index(drop=True).join(parameters),
    }
    details: dict[str, Any] = {
        "verdict": {"text": verdict(summary, settings.models)},
        "option": vars(option),
    }
    manifest = manifest_for(settings.command, [], also=("jax", "optax"), **details)
    return Result(manifest, settings.model_dump(), tables)


def _train(
    option: Cliquet,
    model: Heston,
    hedges: list[Hedge],
    key: jax.Array,
    steps: int,
    runtime: Runtime,
) -> list[Layers]:
    """All go on from one plug-in network for the same steps, so that none has trained longer."""
    done, total = itertools.count(1), steps * (len(hedges) + FIRST_STAGE)
    trainer = Trainer(option, model, steps, lambda _: runtime.report("Training", next(done), total))
    start, first, second = jax.random.split(key, 3)
    shared = replace(trainer, steps=FIRST_STAGE * steps).train(
        new_network(start), first, rate=FIRST_RATE, size=BATCH, alpha=1.0, width=0.0
    )
    return [
        trainer.train(
            shared, second, rate=SECOND_RATE, size=h.size or BATCH, alpha=h.alpha, width=h.width
        )
        for h in hedges
    ]
