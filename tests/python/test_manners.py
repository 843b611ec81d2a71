"""What a user of SciPy expects."""

import subprocess
import sys
import time
import unittest
from concurrent.futures import ThreadPoolExecutor

import bathmos
import numpy as np
import scipy.sparse as sp
import scipy.sparse.linalg
from models import complex_matrices, drift, laplacian, residual

random = np.random.default_rng(2)


def printed_by(script):
    return subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout


class Manners(unittest.TestCase):
    def test_spsolve_agrees_with_scipy(self):
        for side in (5, 120):
            for a in (laplacian(side), laplacian(side) + drift(side), complex_matrices(side)[0]):
                b = random.standard_normal((side**2, 2))
                expected = scipy.sparse.linalg.spsolve(a.tocsc(), b.astype(a.dtype))
                close = {"atol": 1e-9 * abs(expected).max()}
                for form in ("csr", "csc", "coo"):
                    np.testing.assert_allclose(
                        bathmos.spsolve(a.asformat(form), b), expected, **close
                    )
                np.testing.assert_allclose(bathmos.spsolve(a, b[:, :1]), expected[:, 0], **close)
                several = bathmos.spsolve(a, sp.csc_matrix(b), permc_spec=None, use_umfpack=True)
                np.testing.assert_allclose(several.toarray(), expected, **close)

    def test_spsolve_leaves_what_is_awkward_to_the_solver(self):
        a = laplacian(6)
        x = random.standard_normal(36)
        repeated = sp.csr_matrix((np.repeat(a.data, 2) / 2, np.repeat(a.indices, 2), 2 * a.indptr))
        np.testing.assert_allclose(bathmos.spsolve(repeated, a @ x), x)
        free = (a - sp.diags(a @ np.ones(36))) * 0.1
        np.testing.assert_allclose(bathmos.spsolve(free, free @ x), x - x.mean(), atol=1e-9)
        self.assertRaisesRegex(bathmos.ConvergenceError, "inconsistent", bathmos.spsolve, free, x)
        self.assertRaisesRegex(bathmos.InputError, "not finite", bathmos.spsolve, a, np.nan * x)
        self.assertRaisesRegex(bathmos.InputError, "shape", bathmos.spsolve, a, x[1:])
        for array, place, value in (("indices", 3, 36), ("indices", 3, -1), ("indptr", 2, 10**6)):
            broken = a.copy()
            getattr(broken, array)[place] = value
            self.assertRaises(bathmos.InputError, bathmos.spsolve, broken, x)

    def test_tolerances(self):
        a, b = laplacian(30), np.ones(900)
        x = bathmos.solve(a, b, "NONE", rtol=0, atol=1e-2)[0]
        self.assertTrue(1e-3 < np.linalg.norm(b - a @ x) <= 1e-2)
        self.assertEqual(bathmos.solve(a, b, x0=x, rtol=1e-3)[1].iterations, 0)
        better = bathmos.solve(a, b, x0=x, rtol=1e-3, relative_to="guess")[0]
        self.assertLessEqual(residual(a, better, b), 1e-3 * residual(a, x, b))
        self.assertRaises(TypeError, bathmos.solve, a, b, tol=1e-3, rtol=1e-3)

    def test_a_callback_is_shown_each_iterate(self):
        a, b = laplacian(30), random.standard_normal(900)
        for solver in ("cg", "gmres"):
            for options in ({}, {"x0": b, "relative_to": "guess"}):
                seen = []
                x, result = bathmos.solve(
                    a, b, "STAIR", solver=solver, callback=seen.append, **options
                )
                self.assertEqual(len(seen), result.iterations)
                np.testing.assert_allclose(seen[-1], x)
                start = residual(a, options.get("x0", 0 * b), b)
                shown = [residual(a, iterate, b) / start for iterate in seen]
                np.testing.assert_allclose(shown, result.history[1:], rtol=1e-3)
        with self.assertRaises(ZeroDivisionError):
            bathmos.solve(a, b, "STAIR", callback=lambda x: 1 // 0)

    def test_single_precision_is_kept(self):
        a, b = laplacian(8).astype("f"), np.ones(64, "f")
        m = bathmos.preconditioner(a)
        for x in (bathmos.solve(a, b)[0], bathmos.spsolve(a, b), m @ b, m):
            self.assertEqual(x.dtype, np.float32)
        self.assertEqual(bathmos.spsolve(a, 1j * b).dtype, np.complex64)
        self.assertEqual(bathmos.solve(a, b.astype(float))[0].dtype, np.float64)
        np.testing.assert_allclose(a @ bathmos.solve(a, b)[0], b, atol=1e-5)

    def test_a_preconditioner_takes_the_next_matrix(self):
        m = bathmos.preconditioner(laplacian(8), "MUMPS")
        for a in (3 * laplacian(8), laplacian(9) + drift(9)):
            m.update(a)
            np.testing.assert_allclose(m @ a.toarray(), np.eye(a.shape[0]), atol=1e-5)

    def test_other_threads_run_meanwhile_and_may_solve_too(self):
        a = laplacian(300)
        with ThreadPoolExecutor(3) as pool:
            solver = bathmos.Solver(a @ a, "NONE", solver="cg", maxiter=3000, check=False)
            long, wakes = pool.submit(solver.solve, np.ones(90000)), 0
            while not long.done():
                time.sleep(0.001)
                wakes += 1
            self.assertGreater(wakes, 20)
            loads = random.standard_normal((9, 1600))
            for b, (x, _) in zip(
                loads, pool.map(lambda b: bathmos.solve(laplacian(40), b), loads), strict=True
            ):
                self.assertLessEqual(residual(laplacian(40), x, b), 1e-8)

    def test_a_single_solve_reads_the_arrays_in_place(self):
        a, b = laplacian(20), np.ones(400)
        before, a.data = a.data, a.data.copy()
        bathmos.solve(a, b)
        np.testing.assert_array_equal(a.data, before)
        counts = [sys.getrefcount(a.data)]
        bathmos.solve(a, b, "NONE", callback=lambda x: counts.append(sys.getrefcount(a.data)))
        self.assertGreater(counts[1], counts[0])
        self.assertEqual(sys.getrefcount(a.data), counts[0])

    def test_the_signal_handlers_stay_as_they_are(self):
        caught = "print([s for s in open('/proc/self/status') if s[:6] in ('SigCgt', 'SigIgn')]);"
        start = "import bathmos, threading; threading.Thread().start();"
        lines = printed_by(start + caught + "bathmos.solve([[2.0]], [1]);" + caught).splitlines()
        self.assertEqual(lines[0], lines[1])

    def test_the_version(self):
        self.assertRegex(bathmos.__version__, r"^\d+\.\d+\.\d+$")
        self.assertIn(f"Bathmos: {bathmos.__version__}\n", bathmos.configuration())


if __name__ == "__main__":
    unittest.main()
