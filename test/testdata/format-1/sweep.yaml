# Every kind of stage, outcome, value and method that a store of format 1 can hold.
name: format-1
problem:
  - {type: huber, dim: 4, sigma: [0.032, 0.1], start: start.txt}
budget: 40
evaluate: 2
methods:
  - solver: seg
    grid: [{B: [1, 100], eta: [0.5, 1e300]}, {B: 2, eta: 0.5}]
  - solver: dual-ohm-resolvent
    stages:
      - {grid: {N: [2, 4], m: [1, theory]}, seeds: 1}
      - {grid: {N: [3, 5], m: best}, keep: 1}
  - label: searched
    solver: rain
    stages:
      - sample: 4
        race: true
        grid: {B: 1, g: 3, a: {from: 0.01, to: 1, scale: log}, c: {from: 0.1, to: 0.9}}
      - {refine: 6, seeds: 2, within: {c: [0.1, 2]}}
  - label: program
    command: [sh, program.sh, "{mode}", "{flag}", "{seed}"]
    grid: {mode: [fine, broken], flag: true}
