"""A simulation study, with a task for each block of replicates."""

import pickle
from collections.abc import AsyncGenerator
from contextlib import aclosing
from functools import partial

from hazfit.analyses.simulate.simulation import Block, Study
from hazfit.api.answers import to_json
from hazfit.api.plans import Plan, progress_line
from hazfit.execution.dispatcher import Dispatcher
from hazfit.execution.tasks import as_completed


class StudyPlan(Plan):
    def __init__(self, study: Study) -> None:
        self._study = study
        self._blocks = list(study.blocks())

    async def whole(self, dispatcher: Dispatcher, window: int) -> bytes:
        groups = [lines async for lines in self.lines(dispatcher, window)]
        return groups[-1][0]

    async def lines(self, dispatcher: Dispatcher, window: int) -> AsyncGenerator[list[bytes], None]:
        """Progress, and then the whole answer on one line."""
        done, total = 0, sum(block.replicates for block in self._blocks)
        yield [progress_line(done, total)]
        outcomes = [b""] * len(self._blocks)
        tasks = (partial(_run, self._study, block) for block in self._blocks)
        async with aclosing(as_completed(dispatcher.bulk, tasks, window)) as finished:
            async for index, future in finished:
                outcomes[index] = future.result()
                done += self._blocks[index].replicates
                yield [progress_line(done, total)]
        yield [await dispatcher.run(partial(_summarise, self._study, outcomes))]


# Outcomes stay pickled while the server holds them, so that they cost its loop nothing.
def _run(study: Study, block: Block) -> bytes:
    return pickle.dumps(study.run(block))


def _summarise(study: Study, outcomes: list[bytes]) -> bytes:
    return to_json(study.summarise([pickle.loads(outcome) for outcome in outcomes]))
