name: limit-cycle-paper
description: The limit cycle by the paper's recipe
steps:
  model:
    stage: dynamics-registry
    with: { model: limit-cycle }
  samples:
    stage: sampler
    in: { model: model }
    # The paper's step. A shorter one makes this recipe worse.
    with: { count: 10000, scheme: euler, timeStep: 0.01, duration: 100 }
  enhanced:
    stage: enhancer
    in: { model: model, samples: samples }
    with: { perturbation: 0.05 }
  potential:
    stage: potential-trainer
    in: { model: model, samples: samples, enhanced: enhanced }
    with: { optimizer: adam, epochs: 10000, eprWeight: 0.01 }
  score:
    stage: evaluator
    in: { model: model, samples: samples, potential: potential }
    with: { window: { x: [0, 8], y: [0, 6] } }
  report:
    stage: reporter
    in: { model: model, potential: potential, score: score }
