#include <Bathmos_QuickSolve.hpp>

#include <trilinos_klu_decl.h>

#include <algorithm>
#include <cmath>
#include <vector>

namespace Bathmos::Details {
namespace {

/// KLU has no dense kernels, so beyond these another factor or an iteration is faster.
constexpr double flopsOfAStart = 3e6;
constexpr double flopsForEachEntry = 100;
/// An analysis that is thrown away must be cheap beside the solve that follows.
constexpr std::size_t mostEntries = 300000;

/// KLU takes columns, so a matrix in rows is its transpose. It writes to none of the arrays.
class Klu {
 public:
  explicit Klu(const CompressedMatrix& A) : A_(A) {
    trilinos_klu_defaults(&common_);
    auto* const starts = const_cast<int*>(A.starts);
    auto* const indices = const_cast<int*>(A.indices);
    common_.btf = 0;
    symbolic_ = trilinos_klu_analyze(A.order, starts, indices, &common_);
    if (symbolic_ != nullptr &&
        symbolic_->est_flops <= flopsOfAStart + flopsForEachEntry * A.numEntries)
      numeric_ =
          trilinos_klu_factor(starts, indices, const_cast<double*>(A.values), symbolic_, &common_);
  }
  Klu(const Klu&) = delete;
  Klu& operator=(const Klu&) = delete;
  ~Klu() {
    trilinos_klu_free_numeric(&numeric_, &common_);
    trilinos_klu_free_symbolic(&symbolic_, &common_);
  }

  /// A tiny pivot may stand for a null vector.
  bool isSound() {
    constexpr double leastPivot = 1e-10;
    return numeric_ != nullptr && trilinos_klu_rcond(symbolic_, numeric_, &common_) != 0 &&
           common_.rcond > leastPivot;
  }

  void solve(double* x) {
    (A_.byRows ? trilinos_klu_tsolve : trilinos_klu_solve)(symbolic_, numeric_, A_.order, 1, x,
                                                           &common_);
  }

 private:
  const CompressedMatrix& A_;
  trilinos_klu_common common_{};
  trilinos_klu_symbolic* symbolic_ = nullptr;
  trilinos_klu_numeric* numeric_ = nullptr;
};

double largestOf(const double* v, int length) {
  double largest = 0;
  for (int k = 0; k < length; ++k)
    largest = std::isnan(v[k]) ? HUGE_VAL : std::max(largest, std::abs(v[k]));
  return largest;
}

/// Leaves b - A x in r, and tells whether that is only rounding in each row.
bool findResidual(const CompressedMatrix& A, const double* x, const double* b,
                  std::vector<double>& r) {
  constexpr double rounding = 1e-14;
  const double unit = largestOf(x, A.order);
  r.assign(b, b + A.order);
  std::vector<double> sizes(A.order);
  for (int outer = 0; outer < A.order; ++outer) {
    for (int k = A.starts[outer]; k < A.starts[outer + 1]; ++k) {
      const int row = A.byRows ? outer : A.indices[k];
      r[row] -= A.values[k] * x[A.byRows ? A.indices[k] : outer];
      sizes[row] += std::abs(A.values[k]);
    }
  }
  return std::isfinite(unit) &&
         std::equal(r.begin(), r.end(), sizes.begin(), [&](double left, double size) {
           return std::abs(left) <= rounding * size * unit;
         });
}

}  // namespace

bool solveQuickly(const CompressedMatrix& A, const double* b, int numColumns, double* x) {
  constexpr double mostError = 1e-6;
  const int n = A.order;
  if (n == 0 || A.numEntries > mostEntries || static_cast<std::size_t>(A.starts[n]) > A.numEntries)
    return false;
  Klu klu(A);
  if (!klu.isSound()) return false;
  std::vector<double> r;
  for (int j = 0; j < numColumns; ++j, b += n, x += n) {
    std::copy_n(b, n, x);
    klu.solve(x);
    findResidual(A, x, b, r);
    klu.solve(r.data());
    if (largestOf(r.data(), n) > mostError * largestOf(x, n)) return false;
    for (int row = 0; row < n; ++row) x[row] += r[row];
    if (!findResidual(A, x, b, r)) return false;
  }
  return true;
}

}  // namespace Bathmos::Details
