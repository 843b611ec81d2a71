"""The package under mpiexec, with each rank's rows."""

import unittest

import bathmos
import numpy as np
from models import complex_matrices, laplacian, residual
from mpi4py import MPI

comm = MPI.COMM_WORLD


class Ranks(unittest.TestCase):
    def test_the_shares_of_the_solution_solve_the_whole(self):
        b = np.random.default_rng(1).standard_normal(2500)
        for cuts in (np.linspace(0, 2500, comm.size + 1).astype(int), [0] * comm.size + [2500]):
            mine = slice(cuts[comm.rank], cuts[comm.rank + 1])
            for a in [laplacian(50), *complex_matrices(50)]:
                x, result = bathmos.solve(a.tocsr()[mine], b[mine], comm=comm)
                self.assertEqual((result.ranks, result.rows), (comm.size, 2500))
                self.assertLessEqual(residual(a, np.concatenate(comm.allgather(x)), b), 1e-8)

    def test_a_fault_on_one_rank_is_raised_on_all(self):
        a = laplacian(6)[comm.rank * 36 // comm.size : (comm.rank + 1) * 36 // comm.size]
        with self.assertRaisesRegex(bathmos.InputError, "shape"):
            bathmos.solve(a, np.ones(a.shape[0] + (comm.rank == 1)), comm=comm)

    def test_a_factor_outlives_its_communicator(self):
        mine = slice(comm.rank * 36 // comm.size, (comm.rank + 1) * 36 // comm.size)
        a, b, own = laplacian(6), np.ones(36), comm.Dup()
        m = bathmos.preconditioner(a[mine], comm=own)
        x = m @ b[mine]
        own.Free()
        del m
        self.assertLessEqual(residual(a, np.concatenate(comm.allgather(x)), b), 1e-8)

    def test_without_a_communicator_each_rank_is_alone(self):
        a, b = laplacian(5 + comm.rank), np.ones((5 + comm.rank) ** 2)
        self.assertLessEqual(residual(a, bathmos.solve(a, b)[0], b), 1e-8)


if __name__ == "__main__":
    unittest.main()
