# Your own matrix: five methods on Ax = b with noise, for a sparse A read from a file.

name: affine

problem:
  type: affine
  matrix: affine.mtx    # or .npy, CSV and the like; relative to this file
  sigma: 0.1
  # Without rhs, b is A times a random unit vector. With it, distance can supply D.
  # rhs: b.txt

budget: 2e4

methods:
  - solver: sgda
    grid: &steps {B: [1, 8, 64], eta: {from: 0.002, to: 0.512, factor: 4}}
  - {solver: seg, grid: *steps}
  - {solver: popov, grid: *steps}
  - {solver: eag, grid: *steps}
  - solver: dual-ohm-resolvent
    grid: {N: {from: 100, to: 6400, factor: 2}, m: 1}
