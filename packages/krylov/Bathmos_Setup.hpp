#pragma once

#include <Bathmos_Maker.hpp>
#include <Bathmos_Preconditioner.hpp>
#include <Bathmos_SolveRequest.hpp>
#include <Bathmos_SolveResult.hpp>
#include <Bathmos_Summary.hpp>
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

  using Rows = ProfiledMatrix<typename Types::Scalar, typename Types::Device>;

  /// Throws an InputError for bad parameters and a SetupError for a failure, on every rank. `rows`
  /// are A's, from a caller that has them.
  Setup(const Teuchos::RCP<const MatrixType>& A, const SolveRequest& request,
        const Rows* rows = nullptr);

  /// For new values, in the same matrix or another. It throws as the constructor does.
  void refresh(const Teuchos::RCP<const MatrixType>& A, const SolveRequest& request,
               const Rows& rows);

  /// Null for the type NONE.
  Teuchos::RCP<const typename Types::Operator> preconditioner() const {
    if (preconditioner_.is_null()) return other_;
    return preconditioner_;
  }

  /// Whether matrix and preconditioner are symmetric, if need be under findings(), and show no sign
  /// of being indefinite.
  bool suitsCg(const Rows& rows) const;

  /// Empty for a type of Ifpack2.
  const Findings& findings() const { return summary_ ? summary_->findings : nothing_; }
  /// Otherwise a column is better off alone, with its vectors in the cache.
  bool gainsFromPanels() const { return summary_ && summary_->readsOnceForAPanel; }
  bool isOurs() const { return summary_.has_value(); }
  bool isDirect() const { return summary_ ? summary_->direct : isOthersInverse_; }
  bool roundsVectors() const { return summary_ && summary_->roundsVectors; }
  bool changedTheMatrix() const {
    return summary_ && summary_->findings.suitsCg && !summary_->positiveDefinite;
  }

  /// Fills in the parameters in effect, the details and the bytes.
  void report(Attempt& result) const;

 private:
  void computeOwn(Preconditioner<MatrixType>& own, const SolveRequest& request, const Rows* rows);

  Teuchos::RCP<const MatrixType> matrix_;
  Teuchos::RCP<typename Types::Preconditioner> preconditioner_;

  Teuchos::RCP<const typename Types::Operator> other_;  ///< in its place, for one of otherTypes()
  std::optional<Summary> summary_;                      ///< of one of our types
  bool isOthersInverse_;
  Findings nothing_;
  double heapGrowth_ = 0;
};

}  // namespace Bathmos::Details
