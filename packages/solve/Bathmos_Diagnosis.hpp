#pragma once

#include <Bathmos_Seeded.hpp>
#include <Bathmos_Stop.hpp>
#include <Bathmos_SystemMatrix.hpp>
#include <Bathmos_Text.hpp>

#include <iomanip>

namespace Bathmos::Details {

/// What describe(row) says of the largest entry of all ranks. Collective.
template <class Describe>
std::string aboutTheLargest(const std::vector<double>& sizes, const Comm& comm,
                            const Describe& describe) {
  const auto row = static_cast<int>(std::max_element(sizes.begin(), sizes.end()) - sizes.begin());
  const double own = sizes.empty() ? -1 : sizes[row];
  const int rank = rankWithMost(comm, own == maxOverRanks(comm, own) ? 1 : 0);
  std::string text = rank == comm.getRank() ? describe(row) : "";
  broadcast(comm, text, rank);
  return text;
}

/// Finds the failures of a solve that no other method would mend. Every call is collective.
template <class MatrixType>
class Diagnosis {
 public:
  using MultiVector = typename TypesOf<MatrixType>::MultiVector;

  Diagnosis(const SystemMatrix<MatrixType>& system, const MultiVector& b, double tolerance)
      : system_(system), b_(b), tolerance_(tolerance) {}

  /// No x gives anything but zero in an empty row.
  std::optional<Stop> unreachableRow() const {
    if (!system_.isItsEntries()) return std::nullopt;
    const Distribution& where = system_.rows();
    const RowSizes& sizes = system_.rows().profile.sizes();
    try {
      for (std::size_t j = 0; j < b_.getNumVectors(); ++j) {
        const double negligible = tolerance_ * safeNorm(*b_.getVector(j));
        failTogether(*where.comm, [&] {
          const auto b = onHost(*b_.getVector(j));
          for (int row = 0; row < sizeOf(b); ++row) {
            if (sizes.of(row) != 0 || std::abs(b(row)) <= negligible) continue;
            throw SetupError(
                Cause::singularMatrix,
                concat("the matrix is structurally singular and the system inconsistent: ",
                       where.rowName(row), " is empty, and its right-hand side is ", b(row)),
                "check the assembly of that row");
          }
        });
      }
    } catch (const SetupError& error) {
      return stopFor(error);
    }
    return std::nullopt;
  }

  /// The name of the row with the largest residual for its size, unless x is still zero.
  std::optional<std::string> worstRow(const MultiVector& x) const {
    const auto& rows = system_.rows();
    MultiVector r = copyOf(b_);
    system_.product()->apply(x, r, Teuchos::NO_TRANS, -1, 1);
    if (!std::isnormal(largestNorm(r)) || largestNorm(x) == 0) return std::nullopt;
    const RowSizes& rowSizes = rows.profile.sizes();
    std::vector<double> sizes(rows.numRows());
    for (std::size_t j = 0; j < r.getNumVectors(); ++j) {
      const auto column = onHost(*r.getVector(j));
      for (int row = 0; row < sizeOf(sizes); ++row)
        sizes[row] = std::fmax(sizes[row], std::abs(column(row)) / rowSizes.of(row));
    }
    return aboutTheLargest(sizes, system_.comm(), [&](int row) { return rows.rowName(row); });
  }

  /// Rounding each entry of x changes the residual by about epsilon A (s x), for random signs s.
  /// Unless a digit of x is sure, it may owe its size to a null vector.
  std::optional<Stop> roundingLimit(const MultiVector& x, const Attempt& attempt) const {
    constexpr double oneDigit = 0.3;
    if (attempt.residual <= tolerance_ || !(attempt.errorEstimate < oneDigit)) return std::nullopt;
    double noise = 0;
    MultiVector scrambled = system_.zeros(1);
    MultiVector product = system_.zeros(1);
    for (std::size_t j = 0; j < b_.getNumVectors(); ++j) {
      const std::vector<double> entries = hostColumn(x, j);
      fillColumn(scrambled, 0, [&](int row) {
        return std::copysign(epsilon, seededUniform(system_.rows().globalIndex(row)) - 0.5) *
               entries[row];
      });
      system_.product()->apply(scrambled, product);
      noise = std::max(noise, safeNorm(*product.getVector(0)) / safeNorm(*b_.getVector(j)));
    }
    if (!(attempt.residual <= 2 * noise)) return std::nullopt;
    return Stop{Cause::rounding,
                concat("rounding allows no residual much below ", std::setprecision(2),
                       attempt.residual, " for this system"),
                "raise the tolerance"};
  }

 private:
  static constexpr double epsilon =
      std::numeric_limits<typename MatrixType::scalar_type>::epsilon();

  const SystemMatrix<MatrixType>& system_;
  const MultiVector& b_;
  double tolerance_;
};

}  // namespace Bathmos::Details
