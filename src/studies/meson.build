sources =
    files ('branch/branch.c', 'branch/checked-branch.c', 'branch/diagram-plot.c',
           'branch/diagram.c', 'branch/family.c', 'branch/judged-branch.c', 'branch/noisy-branch.c',
           'branch/noisy-continuation.c', 'branch/noisy-point.c', 'column-plot.c', 'draft.c',
           'healing/convergence.c', 'items.c', 'methods/by-method.c', 'methods/method-comparison.c',
           'methods/method-errors.c', 'methods/methods-parameter.c', 'methods/methods.c',
           'panel-figure.c', 'panels.c', 'pin.c', 'readout.c', 'registry.c', 'run.c', 'runs/flow.c',
           'runs/map.c', 'runs/sampled-flow.c', 'runs/sampled-map.c', 'sampled-sweep.c',
           'sampling.c', 'slow-flow/chart.c', 'slow-flow/field.c', 'slow-flow/projective.c',
           'slow-flow/right-hand-side.c', 'slow-flow/stepping.c', 'slow-flow/steps.c',
           'state-plot.c', 'study.c', 'summary.c', 'sweep.c', 'warnings.c', )
