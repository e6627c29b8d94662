name: gaussian-mixture
description: A mixture of two Gaussians in 12 variables, scored against its exact potential
steps:
  model:
    stage: dynamics-registry
    with: { model: gaussian-mixture }
  # Plain trajectories rarely cross between the wells, so a weighted ensemble gives the samples.
  samples:
    stage: weighted-ensemble
    in: { model: model }
    with: { variables: [x1, x2] }
  enhanced:
    stage: enhancer
    in: { model: model, samples: samples }
    with: { count: 30000 }
  potential:
    stage: potential-trainer
    in: { model: model, samples: samples, weighted: samples, enhanced: enhanced }
  fresh:
    stage: fresh-sampler
    in: { model: model, samples: samples }
  score:
    stage: evaluator
    in: { model: model, samples: samples, weighted: samples, fresh: fresh, potential: potential }
  force:
    stage: force-projector
    in: { model: model, samples: samples, weighted: samples }
  reduced:
    stage: potential-trainer
    in: { model: model, samples: samples, weighted: samples, force: force }
  reducedScore:
    stage: evaluator
    in: { model: model, samples: samples, weighted: samples, fresh: fresh, potential: reduced }
  analysis:
    stage: analyzer
    in:
      model: model
      samples: samples
      weighted: samples
      potential: potential
      score: score
      reduced: reduced
      reducedScore: reducedScore
      force: force
  report:
    stage: reporter
    in:
      model: model
      potential: potential
      reduced: reduced
      force: force
      score: score
      reducedScore: reducedScore
      analysis: analysis
