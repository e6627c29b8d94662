/** What a built-in warning means. The manual's page of warnings is written from these. */
export interface WarningEntry {
  readonly found: string;
  /**
   * What to do. A function gives it in the flags of `landscape`, `scan` and `sensitivity`, where it replaces a fix
   * that names a step's settings; `more` is the flag that raises the effort.
   */
  readonly advice: string | ((more: string) => string);
}

type Entries = Readonly<Record<string, WarningEntry>>;

const entry = (found: string, advice: WarningEntry["advice"]): WarningEntry => ({ found, advice });

const samples: Entries = {
  "lost-trajectories": entry(
    "Trajectories blew up and were left out.",
    (more) =>
      `Shorten the time step with ${more}, or lower --noise so that trajectories stay where the drift is defined.`,
  ),
  "not-steady": entry(
    "The samples were still drifting or spreading at the end, other than by leaking between basins. The model may have no steady state.",
    (more) => `Run for longer with ${more}, or hold the slowest variable with --freeze.`,
  ),
  "time-step": entry(
    "The typical drift at the samples changes by over 4% under a finer step.",
    (more) =>
      `Shorten the step with ${more}; with --samples, check that they come from this model at this --noise.`,
  ),
  "poor-mixing": entry(
    "Trajectories stay in their basins, no weighted ensemble made up for it, and their shares are over 0.05 from the landscape's. For a reduced landscape, they correlate with their start by over 0.4, unless on a lone cycle.",
    (more) => `Run for longer with ${more}, or raise --noise.`,
  ),
  "no-crossings": entry(
    "The weighted ensemble did not link all the attractors within its work, or its walkers blew up. The samples then have equal shares of the wells.",
    (more) => `Give it longer with ${more}, or raise --noise.`,
  ),
  "beyond-pole": entry(
    "Samples lie on both sides of a pole, in shares that reflect only their start.",
    "Keep to one side with --initial.",
  ),
  "samples-not-steady": entry(
    "The drift and the noise do not balance over samples from a file.",
    "Check the model and the units. The message names the --noise that would balance them.",
  ),
};

const landscape: Entries = {
  density: entry("The measured error is over 0.2 D.", (more) => `Sample and train more with ${more}.`),
  "basin-shares": entry(
    "The basins' measured shares are over 0.05 from the landscape's.",
    (more) => `Sample and train more with ${more}.`,
  ),
  "well-depths": entry(
    "Neither the equations nor the samples confirm the depth of every well, however rare, to 0.3 D.",
    (more) => `Sample and train more with ${more}, or raise --noise, which lowers the barriers.`,
  ),
  tails: entry(
    "To the end of training, the potential needed probability to flow in from outside.",
    (more) => `Train for longer with ${more}.`,
  ),
  "large-error": entry(
    "The rRMSE against the grid solution or the exact potential is over 0.1.",
    (more) => `Train for longer with ${more}, or with one or two variables use --method grid.`,
  ),
  "grid-resolution": entry(
    "The grid solver's work ran out before it met its tolerance. Its best solution is given.",
    (more) => `Refine it with ${more}, or raise --noise, which widens thin features.`,
  ),
  "grid-domain": entry(
    "Probability runs away, so walls were put at the ends of the ranges. Or the mesh ends early, where the tails are too long or the formulas have no value.",
    "Give the model walls, or widen its ranges.",
  ),
  "grid-barrier": entry(
    "Wells lie over 300 D apart. Each has its true shape, and all are given the depth 0.",
    "Raise --noise.",
  ),
  "no-stable-point": entry(
    "From some samples the drift comes to no rest, so the Gaussian approximation is wrong there.",
    "Use the potential-trainer.",
  ),
  provisional: entry(
    "The potential given to eval is a first look, in which the wells' depths mean nothing.",
    "Run landscape to its end, without --quick.",
  ),
  uncovered: entry(
    "Some points given to eval lie where there were no samples.",
    "Use only the rows whose column covered is 1.",
  ),
};

const analysis: Entries = {
  "analysis-unsettled": entry(
    "Many samples reached no known attractor, so one may be missing.",
    "Start the search in the missing state with --initial.",
  ),
  "analysis-search-incomplete": entry(
    "The search for attractors ran out of work, so one may be missing.",
    "Start the search in the missing state with --initial.",
  ),
  "analysis-neutral-states": entry(
    "There is a continuum of states, as under a conservation law, or a centre.",
    "Remove one variable of each conserved total, or give a centre damping.",
  ),
  "analysis-many-attractors": entry(
    "Transitions cover only the most probable attractors.",
    (more) => `For more, use ${more}.`,
  ),
  "analysis-no-probabilities": entry(
    "The samples did not mix, and no other route to the probabilities was open.",
    (more) => `Give them longer with ${more}, or raise --noise.`,
  ),

  "analysis-rough-probabilities": entry(
    "The standard error of a probability is over a factor of e. The truth may lie above even its interval.",
    (more) => `Measure for longer with ${more}, or raise --noise.`,
  ),

  "analysis-path-not-converged": entry(
    "A transition path did not converge, so its action may be far too high.",
    "Rely on the measured times.",
  ),
  "analysis-path-missing": entry(
    "The drift is not defined between two attractors.",
    "Add walls that keep the variables where it is.",
  ),
  "analysis-pass-extrapolated": entry(
    "A barrier rests on a region that no sample covered.",
    () => "Rely on the actions, or raise --noise.",
  ),
  "analysis-barrier-error": entry(
    "A barrier's measured error passes both 0.5 D and a tenth of its height.",
    (more) => `Rely on the actions, or sample and train more with ${more}.`,
  ),
  "analysis-failed": entry(
    "One part of the analysis could not be done; the message says which and why.",
    "The other parts stand.",
  ),
};

const parameters: Entries = {
  failed: entry(
    "One value of a scan gave no landscape; the message says why. The others are kept.",
    "Narrow the range to leave it out.",
  ),
  "diagram-incomplete": entry(
    "The work ran out, so a bifurcation may be missing.",
    (more) => `Follow more with ${more}, or narrow the range.`,
  ),
  "branch-lost": entry(
    "A curve ends at a corner or a jump of a formula, where no bifurcation is listed.",
    "Smooth the formula, or scan each side of that value.",
  ),
  "attractor-missed": entry(
    "A diagram or a landscape led to an attractor that the search had missed, so the samples lack it.",
    "Start the search there with --initial.",
  ),
  "sensitivity-left-out": entry(
    "A path did not converge, so it has no sensitivities, and nor have the probabilities.",
    "Use scan on the parameters that matter to you.",
  ),
  "sensitivity-shallow": entry(
    "An action is below 4 D, so the factors for frequencies and probabilities are rough.",
    "Confirm them with scan.",
  ),
};

const dynamics: Entries = {
  "search-incomplete": entry(
    "The search found no attractor, or its work ran out with over a quarter of its starts unsettled.",
    "Start it in a state that you know with --initial.",
  ),
  continuum: entry(
    "Where the model ends depends on where it starts, and noise moves it along that continuum.",
    "Give what is used up or piles up a source and a decay, or --freeze it.",
  ),
  centre: entry(
    "Orbits that neither grow nor shrink lie beside an attractor.",
    "Add damping, or write a model file with walls.",
  ),
  "noise-escapes": entry(
    "Over a tenth of the trial trajectories that set the ranges blew up or ran away.",
    "Lower --noise, or add walls to the model file that convert prints.",
  ),
  "runaway-removed": entry(
    "A variable grows without bound, and no other depends on it.",
    "The landscape is that of the rest.",
  ),
  "negative-species": entry(
    "The file's own dynamics take a species below 0, so it gets no wall.",
    "Check its rate laws.",
  ),
  "beyond-wall": entry(
    "The solution that simulate gives without noise passes a wall.",
    "Widen the range, or simulate with noise.",
  ),
  "protocol-cut-short": entry(
    "The solver could not follow a stimulus to its end in 200,000 steps.",
    "Hold the inputs at an earlier time with --at-time.",
  ),
};

const reading: Entries = {
  "events-ignored": entry(
    "Events were dropped, so the dynamics differ from the file's wherever one would fire.",
    "Hold what they set with --freeze.",
  ),
  "missing-value": entry(
    "The file lacks starting values, or a size that changes no rate, so they were assumed.",
    "Give them with --set or --initial.",
  ),
  "antimony-version": entry(
    "An amount is written over its compartment, which Antimony read otherwise before version 3.1.",
    "Write the amount alone, or name the version in the first line.",
  ),
  "reversible-split": entry(
    "Under --volume, a rate law was split into two directions that both make noise.",
    "If it runs one way, mark the reaction as not reversible.",
  ),
  "noise-replaced": entry("The file's wiener terms gave way to --noise.", "Drop that flag to keep them."),
  "operator-order": entry(
    "As in XPPAUT, `x>a+b` is read as `(x>a)+b`, and `a^b^c` as `(a^b)^c`.",
    "Add brackets.",
  ),
  "start-formula": entry("As in XPPAUT, `x(0)=1/4` is read as 1.", "Write the number."),
  "start-ignored": entry(
    "As in XPPAUT, `par x(0)=3` and `x[0]=3` give no starting value.",
    "Write `x(0)=3`.",
  ),
  "fixed-order": entry(
    "A fixed variable uses a later one. It gets the present value, where XPPAUT takes that of the last step.",
    "Put the lines in order.",
  ),
  "repeated-edge": entry("An edge is listed twice, and counts once.", "Remove one."),
  "similar-names": entry("Names that differ only in case are taken as two genes.", "Spell them alike."),
  "matrix-direction": entry(
    "An adjacency matrix is read with each row regulating the columns.",
    "Write `source` in its corner cell to confirm that, or `target` to reverse it.",
  ),
  "weights-ignored": entry(
    "Multiplied rates have no use for the edges' weights.",
    "Give each edge its `fold_SOURCE_TARGET` with --set.",
  ),
};

const data: Entries = {
  "data-short": entry("A variable forgets its past fewer than 50 times in the record.", "Record for longer."),
  "data-coarse": entry(
    "The fastest rate, of the drift or of a correlation's decay, times the interval is over 1.2.",
    "Record more often, or leave out the fast variable with --columns.",
  ),
  "data-not-stationary": entry(
    "Between quarters of the record, and beyond chance, the noise differs by 25% or the level by 0.25 standard deviations.",
    "Remove the trend, or keep a steady stretch.",
  ),
  "data-memory": entry(
    "The residuals are correlated over time, by 0.05 beyond chance: inertia, smoothing or a hidden variable.",
    "Use unsmoothed data, or measure the missing variable.",
  ),
  "data-jumps": entry(
    "Steps of over 6 standard deviations hold over 5% of the variance.",
    "Blank the faulty frames. True jumps are beyond this kind of model.",
  ),
  "data-mismatch": entry(
    "The model's autocorrelation is 0.05 beyond chance from the data's.",
    "Do not rely on its times; a variable may be missing.",
  ),
  "data-histogram": entry(
    "The model puts 3% of the frames elsewhere than their histogram does, beyond chance.",
    "Trust the histogram. Look for jumps, clipping, and tracks that start far from the steady state.",
  ),
  "data-bounds": entry(
    "The model spends 1% of its time beyond the data's extremes, beyond chance.",
    "Record for longer, or fit a formula of the variable that has no bound.",
  ),
  "data-crossings": entry(
    "Model and data differ by 28% beyond chance in how often they cross the middle third of a range.",
    "Do not rely on its barriers or times; a variable may be missing.",
  ),
  "data-no-transitions": entry(
    "Some well is left fewer than 5 times, so its depth is unknown.",
    "Record for longer, or more tracks.",
  ),
  "data-stray-attractor": entry(
    "The fitted drift has an attractor where there are no data.",
    "Disregard it.",
  ),
  "data-not-converged": entry(
    "The fit did not reach its optimum, or could not take up terms that the data ask for.",
    "Fit fewer variables with --columns.",
  ),
  "data-blur": entry(
    "Steps tend to go on in one direction, by no more than averaging over each frame explains. The model allows for that.",
    "If your frames are snapshots, suspect inertia or smoothing.",
  ),
  "no-time-step": entry("No column gives times, so frames are 1 apart.", "Give --time or --time-step."),
};

const running: Entries = {
  "ignored-setting": entry("The trainer's recipe does not read a setting that was given.", "Remove it."),
  "damaged-cache": entry("A cache entry failed its checksum.", "Nothing: the step is computed again."),
  "file-kept": entry(
    "A file of yours, or a more final result, stood where an output goes.",
    "Nothing: the file is renamed to `NAME.backup-1`, or the new result goes in a subfolder.",
  ),
  "plugin-changed": entry("A plugin's files changed while its step ran.", "Run again."),
};

export const WARNINGS_BY_TOPIC: Readonly<Record<string, Entries>> = {
  "The samples": samples,
  "The landscape": landscape,
  "The analysis": analysis,
  "Scans and sensitivities": parameters,
  "The model's dynamics": dynamics,
  "Reading a model": reading,
  "Time series": data,
  "Running steps": running,
};
