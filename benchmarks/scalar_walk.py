"""The kernel's own steps, compiled for one particle at a time: the yardstick for vectorising."""

import numpy as np

from poreleak.compiled import jit, lanes
from poreleak.simulation.engine import Engine
from poreleak.simulation.round import stars


def walk(shape, pores, rules, batch, memory):
    lane, hops = memory[0], 0
    for particle in range(len(batch.times)):
        stars.launch(shape, batch, lane, 0, particle)
        while True:
            stars.find_bounds(shape, pores, lane, 1)
            if stars.is_due(rules, batch, lane, 0) and not stars.goes_on(
                shape, pores, rules, batch, lane, np.uint64(0)
            ):
                break
            stars.draw_directions(lane, 1)
            stars.move(shape, lane, 1)
            stars.advance_clocks(rules.clock, lane, 1)
            hops += 1
        batch.record(particle, lane.time[0], lane.pore[0])
    return hops


def scalar_engine(run):
    engine = Engine(run)
    vectorised = engine.chunk(0, 1000).times
    engine.kernel = jit.compiled(
        walk, *engine.scene, engine.batch(0, 0), lanes.allocate(stars.FIELDS)
    )
    assert np.median(abs(engine.chunk(0, 1000).times / vectorised - 1)) < 1e-3, "not the same walk"
    return engine
