name: double-well
description: The double well at D = 0.1, scored against its exact potential
steps:
  model:
    stage: dynamics-registry
    with: { model: double-well, noise: 0.1 }
  samples:
    stage: sampler
    in: { model: model }
    with: { count: 2048, snapshots: 5 }
  enhanced:
    stage: enhancer
    in: { model: model, samples: samples }
  potential:
    stage: potential-trainer
    in: { model: model, samples: samples, enhanced: enhanced }
  score:
    stage: evaluator
    in: { model: model, samples: samples, potential: potential }
  # In two variables the grid gives the probabilities and the times exactly.
  rates:
    stage: grid-solver
    in: { model: model }
  analysis:
    stage: analyzer
    in: { model: model, samples: samples, weighted: rates, potential: potential, score: score }
  report:
    stage: reporter
    in: { model: model, potential: potential, score: score, analysis: analysis }
