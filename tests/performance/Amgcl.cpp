// AMGCL on a solid, as its tutorial advises: smoothed aggregation with the rigid-body modes, in
// blocks of three, with the levels in single precision. It runs on threads, for
// tests/applications/bench_applications.py.

#include <Bathmos_Memory.hpp>
#include <Bathmos_Stopwatch.hpp>

#include <amgcl/adapter/block_matrix.hpp>
#include <amgcl/adapter/crs_tuple.hpp>
#include <amgcl/amg.hpp>
#include <amgcl/backend/builtin.hpp>
#include <amgcl/coarsening/as_scalar.hpp>
#include <amgcl/coarsening/rigid_body_modes.hpp>
#include <amgcl/coarsening/smoothed_aggregation.hpp>
#include <amgcl/io/mm.hpp>
#include <amgcl/make_solver.hpp>
#include <amgcl/relaxation/ilu0.hpp>
#include <amgcl/relaxation/spai0.hpp>
#include <amgcl/solver/cg.hpp>
#include <amgcl/value_type/static_matrix.hpp>
#include <nlohmann/json.hpp>

#include <malloc.h>
#include <omp.h>

#include <fstream>
#include <iostream>

namespace {

template <class Real>
using Backend = amgcl::backend::builtin<amgcl::static_matrix<Real, 3, 3>>;

struct System {
  explicit System(const std::string& folder) {
    rows = std::get<0>(amgcl::io::mm_reader(folder + "/matrix.mtx")(start, column, value));
    amgcl::io::mm_reader(folder + "/rhs.mtx")(b);
    std::vector<double> ofRows;
    amgcl::io::mm_reader(folder + "/coordinates.mtx")(ofRows);
    for (std::size_t row = 0; row < rows; row += 3)
      positions.insert(positions.end(), &ofRows[3 * row], &ofRows[3 * row] + 3);
  }

  auto matrix() const { return std::tie(rows, start, column, value); }

  std::size_t rows;
  std::vector<std::ptrdiff_t> start;
  std::vector<std::ptrdiff_t> column;
  std::vector<double> value;
  std::vector<double> b;
  std::vector<double> positions;
};

double peakBytes() { return Bathmos::Details::sizeIn("/proc/self/status", "VmHWM:").value_or(0); }

double lengthOf(const std::vector<double>& v) {
  return std::sqrt(amgcl::backend::inner_product(v, v));
}

template <template <class> class Relaxation>
void measure(const char* name, const System& system, double tolerance) {
  using Coarsening = amgcl::coarsening::as_scalar<amgcl::coarsening::smoothed_aggregation>;
  using Solver = amgcl::make_solver<amgcl::amg<Backend<float>, Coarsening::type, Relaxation>,
                                    amgcl::solver::cg<Backend<double>>>;
  constexpr int mostIterations = 300;
  const auto A = amgcl::adapter::block_matrix<Backend<double>::value_type>(system.matrix());
  const Backend<double>::matrix blocks(A);
  std::vector<double> x(system.rows);
  malloc_trim(0);
  std::ofstream("/proc/self/clear_refs") << "5";  // resets the peak
  const double before = peakBytes();

  const Bathmos::Details::Stopwatch stopwatch;
  typename Solver::params keys;
  keys.solver.tol = tolerance;
  keys.solver.maxiter = mostIterations;
  auto& coarsening = keys.precond.coarsening;
  coarsening.aggr.eps_strong = 0;
  coarsening.aggr.block_size = 3;
  coarsening.nullspace.cols =
      amgcl::coarsening::rigid_body_modes(3, system.positions, coarsening.nullspace.B);
  const Solver solve(blocks, keys);
  using amgcl::backend::reinterpret_as_rhs;
  auto solution = reinterpret_as_rhs<Backend<double>::value_type>(x);
  const auto [iterations, claimed] =
      solve(blocks, reinterpret_as_rhs<Backend<double>::value_type>(system.b), solution);
  const double seconds = stopwatch.seconds();

  std::vector<double> r(system.rows);
  amgcl::backend::residual(system.b, system.matrix(), x, r);
  std::cout << nlohmann::json{{"name", name},
                              {"seconds", seconds},
                              {"iterations", iterations},
                              {"bytes", peakBytes() - before},
                              {"residual", lengthOf(r) / lengthOf(system.b)}}
            << std::endl;
}

}  // namespace

int main(int argc, char** argv) {
  try {
    if (argc != 4) throw std::invalid_argument("usage: bathmos-amgcl FOLDER TOLERANCE THREADS");
    omp_set_num_threads(std::stoi(argv[3]));
    const System system(argv[1]);
    measure<amgcl::relaxation::spai0>("AMGCL, SPAI(0)", system, std::stod(argv[2]));
    measure<amgcl::relaxation::ilu0>("AMGCL, ILU(0)", system, std::stod(argv[2]));
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 2;
  }
}
