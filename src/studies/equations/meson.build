sources = files(
  'cloud.c',
  'proposal/lifting-text.c',
  'proposal/moments.c',
  'proposal/proposal.c',
  'proposal/settings-text.c',
  'proposal/trial.c',
  'trajectory.c',
)
