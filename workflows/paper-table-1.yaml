name: paper-table-1
description: The paper's four problems by five methods, over five seeds
# About two and a half hours on one core. Finished cells are cached, so it can be run in parts:
#   eprnet run workflows/paper-table-1.yaml --set matrix.seed=0 --set matrix.method=default,flow
matrix:
  # `wider` is the distribution of the HJB points in enhanced EPR, and `alone` the one that the paper
  # found best for HJB alone. The time steps are below the paper's, whose 0.1 biases the samples.
  problem:
    double-well-0.1:
      model: { model: double-well, noise: 0.1 }
      timeStep: 0.001
      duration: 100
      epochs: 3000
      eprEpochs: 3000
      eprWeight: 1
      wider: { factor: 2, timeStep: 0.001, duration: 100, seed: $seed }
      alone: { factor: 1, timeStep: 0.001, duration: 100, seed: $seed }
    double-well-0.05:
      model: { model: double-well, noise: 0.05 }
      timeStep: 0.001
      duration: 100
      epochs: 3000
      eprEpochs: 8000
      eprWeight: 1
      wider: { factor: 2, timeStep: 0.001, duration: 100, seed: $seed }
      alone: { factor: 1, timeStep: 0.001, duration: 100, seed: $seed }
    multistable:
      model: { model: multistable }
      timeStep: 0.01
      duration: 1000
      epochs: 5000
      eprEpochs: 5000
      eprWeight: 1
      wider: { factor: 10, timeStep: 0.01, duration: 1000, seed: $seed }
      alone: { factor: 2, timeStep: 0.01, duration: 1000, seed: $seed }
      reference: grid
    limit-cycle:
      model: { model: limit-cycle }
      timeStep: 0.001
      duration: 100
      epochs: 10000
      eprEpochs: 10000
      eprWeight: 0.01
      wider: { perturbation: 0.05, seed: $seed }
      alone: { perturbation: 0, seed: $seed }
      reference: grid
      window: { x: [0, 8], y: [0, 6] }
  method:
    default:
      sampling: { seed: $seed }
      enhancing: { seed: $seed }
      stage: potential-trainer
      enhanced: enhanced
      with: { snapshots: 6, seed: $seed }
    enhanced-adam:
      sampling: &paper
        count: 10000
        snapshots: 1
        scheme: euler
        timeStep: $problem.timeStep
        duration: $problem.duration
        seed: $seed
      enhancing: $problem.wider
      stage: potential-trainer
      enhanced: enhanced
      with: { optimizer: adam, epochs: $problem.epochs, eprWeight: $problem.eprWeight, snapshots: 6, seed: $seed }
    epr-alone:
      sampling: *paper
      enhancing: &unused { perturbation: 0, count: 1 }
      stage: potential-trainer
      with: { optimizer: adam, loss: epr, epochs: $problem.eprEpochs, snapshots: 6, seed: $seed }
    hjb-alone:
      sampling: *paper
      enhancing: $problem.alone
      stage: potential-trainer
      enhanced: enhanced
      with: { optimizer: adam, loss: hjb, epochs: $problem.epochs, snapshots: 6, seed: $seed }
    flow:
      sampling: *paper
      enhancing: *unused
      stage: flow-baseline
      with: { snapshots: 4, seed: $seed }
  seed: [0, 1, 2, 3, 4]
steps:
  model: { stage: dynamics-registry, with: $problem.model }
  # The double well has an exact potential; the other two are scored against this.
  grid: { stage: grid-solver, in: { model: model } }
  samples: { stage: sampler, in: { model: model }, with: $method.sampling }
  enhanced: { stage: enhancer, in: { model: model, samples: samples }, with: $method.enhancing }
  potential:
    stage: $method.stage
    in: { model: model, samples: samples, enhanced: $method.enhanced }
    with: $method.with
  score:
    stage: evaluator
    in: { model: model, samples: samples, potential: potential, reference: $problem.reference }
    with: { count: 20000, window: $problem.window, seed: $seed }
  report:
    stage: comparison-reporter
    in: { models: model, potentials: potential, scores: score }
