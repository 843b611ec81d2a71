%YAML 1.1
---
Simulation:
  Steps: [1, 2]
  Solver:  # buried
    Linear Solver Type: Belos
    Linear Solver Types:
      Belos:
        Solver Type: Block GMRES
        Solver Types:
          Block GMRES: {Convergence Tolerance: 1.0e-11, Num Blocks: 40}
    Preconditioner Type: Ifpack2
    Preconditioner Types:
      Ifpack2:
        Prec Type: RILUK
        Ifpack2 Settings:
          'fact: iluk level-of-fill': 2
...
