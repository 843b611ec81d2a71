"""The package on one process, without mpiexec."""

import os
import signal
import subprocess
import sys
import tempfile
import time
import unittest
from unittest import mock

import bathmos
import numpy as np
import scipy.io
import scipy.sparse as sp
import scipy.sparse.linalg
from models import complex_matrices, drift, laplacian, residual

random = np.random.default_rng(1)


def edge_elements(side):
    """curl curl + 0.01 on a square grid, its gradient, and its vertices."""
    step = sp.diags([-1.0, 1.0], [0, 1], (side, side + 1))
    gradient = sp.vstack([sp.kron(sp.eye(side + 1), step), sp.kron(step, sp.eye(side + 1))]).tocsr()
    curl = sp.hstack([-sp.kron(step, sp.eye(side)), sp.kron(sp.eye(side), step)])
    return curl.T @ curl, gradient, np.indices((side + 1, side + 1)).reshape(2, -1).T[:, ::-1]


class Solves(unittest.TestCase):
    def test_every_kind_of_array_gives_the_solution_and_stays_as_it_is(self):
        a = laplacian(12)
        b = random.standard_normal(144)
        halves = np.repeat(a.data, 2) / 2
        repeated = sp.csr_matrix((halves, np.repeat(a.indices, 2), 2 * a.indptr))
        kinds = [a.asformat(name) for name in ("csc", "coo", "lil", "dia", "bsr", "dok")]
        for matrix in [
            *kinds,
            repeated,
            sp.csr_array(a),
            a.toarray(),
            a.astype(int),
            a.astype("f"),
        ]:
            x, result = bathmos.solve(matrix, list(b), tol=1e-11)
            self.assertTrue(result.converged)
            np.testing.assert_allclose(x, np.linalg.solve(a.toarray(), b), atol=1e-8)
        self.assertEqual(repeated.nnz, 2 * a.nnz)
        self.assertEqual((result["rows"], result.nonzeros), (144, a.nnz))

    def test_columns_real_and_complex(self):
        b = random.standard_normal((2500, 3))
        for a in [laplacian(50), *complex_matrices(50)]:
            for load in (b, b[:, :1], b[:, 0] + 1j * b[:, 1]):
                x, result = bathmos.solve(a, load)
                self.assertEqual(x.shape, load.shape)
                self.assertLessEqual(residual(a, x, load), 1e-8)
                self.assertEqual(bathmos.solve(a, load, x0=x)[1].iterations, 0)

    def test_hints_are_keywords(self):
        stiffness, gradient, vertices = edge_elements(40)
        b = random.standard_normal(stiffness.shape[0])
        for sigma in (0.01, 0.01j):
            a = stiffness + sigma * sp.eye(b.size)
            x, result = bathmos.solve(a, b, method="FIELDS", gradient=gradient, vertices=vertices)
            self.assertIn("second_field", result.details)
            self.assertLessEqual(result.iterations, 60)
            self.assertLessEqual(residual(a, x, b), 1e-8)

    def test_a_dump_repeats_the_set_up(self):
        stiffness, gradient, vertices = edge_elements(10)
        a = stiffness + 0.01 * sp.eye(220)
        with tempfile.TemporaryDirectory() as folder:
            with mock.patch.dict(os.environ, BATHMOS_DUMP=folder):
                hints = {"gradient": gradient, "vertices": vertices}
                ours = bathmos.solve(a, np.ones(220), method="FIELDS", **hints)[1]
            words = [os.environ["BATHMOS"], "solve", f"{folder}/1/solve.xml", "--rhs", "ones"]
            words += ["--prec", "FIELDS"]
            run = subprocess.run(words, capture_output=True, text=True, check=True)
        self.assertIn("second    MULTILEVEL", run.stdout)
        self.assertIn(f"converged after {ours.iterations} iterations", run.stdout)

    def test_a_solver_keeps_its_preconditioner(self):
        a, b = laplacian(40), np.ones(1600)
        solver = bathmos.Solver(a, "MULTILEVEL", keys={"multilevel: cycle": "V"})
        self.assertEqual(solver.solve(b)[1].parameters["multilevel: cycle"], "V")
        a.data *= 2
        solver.update(a)
        x, result = solver.solve(b)
        self.assertEqual(result.reuse, "keep")
        self.assertLessEqual(residual(a, x, b), 1e-8)

    def test_a_preconditioner_serves_scipy_and_has_its_adjoint(self):
        for a in [laplacian(20) + drift(20), *complex_matrices(20)[:2], complex_matrices(20)[3]]:
            m = bathmos.preconditioner(a, "LOB")
            dense = m @ np.eye(400)
            np.testing.assert_allclose(m.H @ np.eye(400), dense.conj().T, atol=1e-10)
            np.testing.assert_allclose(m @ (1j * np.ones(400)), 1j * dense.sum(1), atol=1e-10)
            x, status = scipy.sparse.linalg.bicgstab(a, np.ones(400), M=m, maxiter=15, atol=0)
            self.assertEqual(status, 0)
            self.assertLess(residual(a, x, np.ones(400)), 1e-4)

    def test_faults_are_exceptions(self):
        a, b = laplacian(3), np.ones(9)
        for arguments, options, cause in [
            ((a[:8], b), {}, "must be square"),
            ((a, b[:8]), {}, "shape"),
            ((a, np.nan * b), {}, "not finite"),
            (("a.mtx", b), {}, "must hold numbers"),
            ((a, b, "LOP"), {}, 'did you mean "LOB"'),
            ((a, b), {"keys": {"lob: degre": 1}}, "did you mean"),
            ((a, b), {"coordinates": np.ones((8, 2))}, "coordinates"),
            ((a, b), {"tol": -1}, "positive"),
        ]:
            with self.assertRaisesRegex(bathmos.InputError, cause):
                bathmos.solve(*arguments, **options)
        self.assertRaisesRegex(TypeError, "coords", bathmos.solve, a, b, coords=b)
        with self.assertRaisesRegex(bathmos.SetupError, "pivot"):
            bathmos.preconditioner(np.array([[0, 1], [1, 0]]), "MULTILEVEL")

    def test_a_solve_that_does_not_converge_raises(self):
        arguments = laplacian(20), np.ones(400), "NONE"
        with self.assertRaisesRegex(bathmos.ConvergenceError, "limit of 2") as caught:
            bathmos.solve(*arguments, maxiter=2)
        x, result = bathmos.solve(*arguments, maxiter=2, check=False)
        self.assertFalse(result.converged or caught.exception.result.converged)
        np.testing.assert_array_equal(caught.exception.x, x)

    def test_a_solver_follows_a_matrix_that_changes_in_place(self):
        b = np.ones(100)
        for form in ("csr", "csc", "coo", "dia"):
            a = laplacian(10).asformat(form)
            solver = bathmos.Solver(a)
            solver.solve(b)
            a.data *= 2
            self.assertLessEqual(residual(a, solver.solve(b)[0], b), 1e-8)

    def test_a_factor_takes_new_values(self):
        b = np.ones(2500)
        solver = bathmos.Solver(laplacian(50), keys={"auto: method": "MUMPS"}, reuse="refresh")
        for shift in (0, 1, 2):
            a = laplacian(50) + shift * sp.eye(2500)
            solver.update(a)
            self.assertLessEqual(residual(a, solver.solve(b)[0], b), 1e-12)

    def test_a_child_may_start_mpi_after_a_solve(self):
        bathmos.solve(laplacian(3), np.ones(9))
        words = [os.environ["MPIEXEC"], "-n", "2", os.environ["BATHMOS"], "solve"]
        run = subprocess.run([*words, "--problem", "poisson2d:9"], capture_output=True, check=True)
        self.assertIn(b"2 ranks", run.stdout)

    def test_a_call_after_the_end_of_mpi_raises(self):
        script = (
            "from mpi4py import MPI; import bathmos; solver = bathmos.Solver([[2.0]]);"
            "solver.solve([1]); MPI.Finalize(); solver.solve([1])"
        )
        run = subprocess.run([sys.executable, "-c", script], capture_output=True, check=False)
        self.assertEqual(run.returncode, 1)
        self.assertIn(b"RuntimeError: MPI has been finalised", run.stderr)

    def test_the_program_applies_the_same_complex_operator(self):
        x = random.standard_normal((100, 1)) + 1j * random.standard_normal((100, 1))
        for a in complex_matrices(10):
            m = bathmos.preconditioner(a, "STAIR")
            with tempfile.TemporaryDirectory() as folder:
                scipy.io.mmwrite(f"{folder}/a.mtx", a)
                np.save(f"{folder}/x.npy", x)
                words = [os.environ["BATHMOS"], "apply", "a.mtx", "--prec", "STAIR"]
                for flags, operator in (([], m), (["--transpose"], m.T)):
                    files = ["--in", "x.npy", "--out", "y.mtx"]
                    subprocess.run(words + files + flags, cwd=folder, check=True)
                    np.testing.assert_allclose(scipy.io.mmread(f"{folder}/y.mtx"), operator @ x)

    def test_an_interrupt_ends_a_solve(self):
        a = laplacian(700)
        solver = bathmos.Solver(a @ a, "NONE", solver="cg", maxiter=10**9)
        signal.signal(signal.SIGALRM, signal.default_int_handler)  # as Ctrl-C, but on time
        signal.setitimer(signal.ITIMER_REAL, 0.5)
        start = time.monotonic()
        self.assertRaises(KeyboardInterrupt, solver.solve, np.ones(a.shape[0]))
        self.assertLess(time.monotonic() - start, 60)  # the whole solve takes many minutes
        self.assertTrue(bathmos.solve(laplacian(5), np.ones(25))[1].converged)


if __name__ == "__main__":
    unittest.main()
