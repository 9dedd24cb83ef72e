from tearup_solver.problem import *
