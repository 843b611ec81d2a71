#pragma once

#include <Bathmos_Compatibility.hpp>
#include <Bathmos_LocalMatrix.hpp>
#include <Bathmos_Seeded.hpp>
#include <Bathmos_Stop.hpp>
#include <Bathmos_Text.hpp>
#include <Bathmos_Verdict.hpp>

#include <iomanip>

namespace Bathmos::Details {

/// Finds the failures of a solve that no other method would mend. Every call is collective.
template <class MatrixType>
class Diagnosis {
 public:
  using MultiVector = typename TypesOf<MatrixType>::MultiVector;

  Diagnosis(const MatrixType& A, const MultiVector& b, double tolerance)
      : A_(A), b_(b), tolerance_(tolerance), signs_(b.getMap()) {
    const auto& map = *b.getMap();
    const auto host = signs_.getLocalViewHost(Tpetra::Access::OverwriteAll);
    for (int row = 0; row < localSize(map); ++row)
      host(row, 0) = seededUniform(map.getGlobalElement(row)) < 0.5 ? -1 : 1;
  }

  /// If every column of A sums to zero, as under pure Neumann conditions, so does A x.
  std::optional<Stop> inconsistency() const {
    if (!A_.hasTransposeApply()) return std::nullopt;
    Vector ones(b_.getMap());
    ones.putScalar(1);
    if (!(normOfProduct(ones, Teuchos::TRANS) <
          10 * epsilon * normOfProduct(signs_, Teuchos::TRANS)))
      return std::nullopt;
    for (std::size_t j = 0; j < b_.getNumVectors(); ++j) {
      const double least =
          std::abs(b_.getVector(j)->dot(ones)) / ones.norm2() / safeNorm(*b_.getVector(j));
      if (least > tolerance_) {
        return Stop{Cause::singularMatrix,
                    concat("the matrix is singular and the system inconsistent: its columns sum to "
                           "zero and the right-hand side does not, so no residual is below ",
                           std::setprecision(2), least),
                    "subtract the mean from the right-hand side, or add a boundary condition"};
      }
    }
    return std::nullopt;
  }

  /// No x gives anything but zero in an empty row.
  std::optional<Stop> unreachableRow(const RowSizes& sizes, const Distribution& where) const {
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

  /// Rounding each entry of x changes the residual by about epsilon A (s x), for random signs s.
  std::optional<Stop> roundingLimit(const MultiVector& x, double residual) const {
    constexpr double closeToASolution = 1e-3;  // else x may have grown along a null vector
    double noise = 0;
    Vector scrambled(b_.getMap());
    for (std::size_t j = 0; j < b_.getNumVectors(); ++j) {
      scrambled.elementWiseMultiply(epsilon, signs_, *x.getVector(j), 0);
      noise =
          std::max(noise, normOfProduct(scrambled, Teuchos::NO_TRANS) / safeNorm(*b_.getVector(j)));
    }
    if (residual <= tolerance_ || !(residual <= std::min(closeToASolution, 2 * noise)))
      return std::nullopt;
    return Stop{Cause::rounding,
                concat("rounding allows no residual much below ", std::setprecision(2), residual,
                       " for this system"),
                "raise the tolerance"};
  }

 private:
  using Vector = VectorOf<MatrixType>;
  static constexpr double epsilon =
      std::numeric_limits<typename MatrixType::scalar_type>::epsilon();

  double normOfProduct(const Vector& v, Teuchos::ETransp mode) const {
    Vector product(v.getMap());
    A_.apply(v, product, mode);
    return safeNorm(product);
  }

  const MatrixType& A_;
  const MultiVector& b_;
  double tolerance_;
  Vector signs_;
};

}  // namespace Bathmos::Details
