sources = files(
  'cloud.c',
  'proposal.c',
  'trajectory.c',
)
