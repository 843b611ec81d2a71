#pragma once

#include <Bathmos_SolveRequest.hpp>
#include <Bathmos_SolveResult.hpp>
#include <Bathmos_TpetraTypes.hpp>

#include <optional>

namespace Bathmos::Details {

/// Throws an InputError for a key or value of the preconditioner that no matrix would make right.
void requireValidKeys(const SolveRequest& request);

/// The preconditioner that a request names, of Bathmos or of Ifpack2, computed.
template <class MatrixType>
class Setup {
 public:
  using Types = TypesOf<MatrixType>;

  /// Throws an InputError for bad parameters and a SetupError for a failure, on every rank.
  Setup(const Teuchos::RCP<const MatrixType>& A, const SolveRequest& request);

  /// Null for the type NONE.
  Teuchos::RCP<const typename Types::Operator> preconditioner() const { return preconditioner_; }

  /// Whether matrix and preconditioner are symmetric and show no sign of being indefinite.
  bool suitsCg() const;

  /// Fills in the parameters in effect, the details and the bytes.
  void report(Attempt& result) const;

 private:
  Teuchos::RCP<const MatrixType> matrix_;
  Teuchos::RCP<typename Types::Preconditioner> preconditioner_;
  double heapGrowth_ = 0;
};

}  // namespace Bathmos::Details
