"""The program on files that SciPy and NumPy write."""

import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

import numpy as np
import scipy.io
import scipy.sparse as sp
from models import complex_matrices, drift, laplacian


def run(ranks, *words):
    command = [os.environ["MPIEXEC"], "-n", ranks, os.environ["BATHMOS"], *words]
    return subprocess.run(list(map(str, command)), capture_output=True, text=True)


class Formats(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.count = 0

    def file(self, write, *data, **options):
        """Its name says nothing."""
        self.count += 1
        path = self.folder / f"file{self.count}"
        with path.open("wb") as stream:
            write(stream, *data, **options)
        return path

    def matrix_files(self, a, b):
        coo = a.tocoo()
        parts = [coo.data.real, coo.data.imag][: 1 + np.iscomplexobj(coo.data)]
        wide = a.tocsr()
        wide.indices, wide.indptr = wide.indices.astype(np.int64), wide.indptr.astype(np.int64)
        forms = [a.tocsr(), a.tocsc(), coo, a.todia(), a.tobsr((2, 3)), wide]
        return [
            *(self.file(sp.save_npz, form, compressed=k % 2) for k, form in enumerate(forms)),
            self.file(scipy.io.mmwrite, a),
            self.file(np.save, np.asfortranarray(a.toarray())),
            self.file(np.save, a.toarray().astype(a.dtype.newbyteorder(">"))),
            self.file(scipy.io.savemat, {"K": a, "n": 36, "note": "text"}),
            self.file(scipy.io.savemat, {"Problem": {"A": a, "b": b}}, do_compression=True),
            self.file(np.savetxt, np.column_stack([coo.row, coo.col, *parts])),
            self.file(
                np.savetxt, np.column_stack([coo.row + 1, coo.col + 1, *parts]), delimiter=","
            ),
        ]

    def vector_files(self, b):
        return [
            self.file(np.save, b),
            self.file(np.save, b[None, :]),
            self.file(np.savez, b=b, other=b[:3]),
            self.file(scipy.io.savemat, {"f": b}),
            self.file(scipy.io.mmwrite, b[:, None]),
        ]

    def expect(self, ranks, words, expected):
        solution = self.folder / "x.mtx"
        outcome = run(ranks, "solve", *words, "--tol", 1e-13, "--solution", solution, "--json", "-")
        self.assertEqual(outcome.returncode, 0, outcome.stderr)
        x = scipy.io.mmread(solution)
        self.assertEqual(x.shape[1], len(json.loads(outcome.stdout).get("solves", [0])))
        np.testing.assert_allclose(x, np.tile(expected[:, None], x.shape[1]), atol=1e-10)

    def test_each_format_gives_the_solution(self):
        real = np.random.default_rng(1).standard_normal(36)
        both = real + 1j * real[::-1]
        systems = [(laplacian(6) + drift(6), real), (laplacian(6), both)]
        for a, b in [*systems, *((a, both) for a in complex_matrices(6)[:2])]:
            matrices, vectors = self.matrix_files(a, b), self.vector_files(b)
            words = []
            for k, matrix in enumerate(matrices):
                words += ["--matrix", matrix, "--rhs", vectors[k % len(vectors)]]
            expected = np.linalg.solve(a.toarray(), b)
            for ranks in (1, 3):
                self.expect(ranks, words, expected)
            self.expect(2, [matrices[10]], expected)

    def test_what_is_not_read_is_named(self):
        a = laplacian(2)
        for path, cause in [
            (self.file(np.save, np.array(a, dtype=object)), "save_npz"),
            (self.file(scipy.io.savemat, {"K": a, "M": a}), "holds K, M"),
            (self.file(sp.save_npz, a[:3]), "not square"),
            (self.file(sp.save_npz, np.inf * a), "not finite"),
        ]:
            outcome = run(1, "solve", path)
            self.assertEqual(outcome.returncode, 2)
            self.assertIn(cause, outcome.stderr)

    def test_the_muelu_settings_of_an_application_take_part(self):
        path = self.folder / "input.yaml"
        path.write_text(
            "Solver:\n  Linear Solver Type: Belos\n  Preconditioner Type: MueLu\n"
            "  Preconditioner Types:\n    MueLu:\n      'coarse: max size': 20\n"
            "      'coarse: type': RELAXATION\n"
        )
        outcome = run(2, "compare", path, "--problem", "poisson2d:40", "--json", "-")
        if "unknown preconditioner type" in outcome.stderr:
            self.skipTest("this Trilinos has no MueLu")
        results = {result["name"]: result for result in json.loads(outcome.stdout)["results"]}
        self.assertTrue(results["MUELU as in the list"]["converged"])
        self.assertLess(results["MUELU as in the list"]["iterations"], 25)


if __name__ == "__main__":
    unittest.main()
