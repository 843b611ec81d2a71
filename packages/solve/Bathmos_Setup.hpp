#pragma once

#include <Bathmos_Maker.hpp>
#include <Bathmos_Preconditioner.hpp>
#include <Bathmos_Search.hpp>
#include <Bathmos_SolveRequest.hpp>
#include <Bathmos_SolveResult.hpp>
#include <Bathmos_Summary.hpp>
#include <Bathmos_TpetraTypes.hpp>

#include <optional>

namespace Bathmos::Details {

/// Throws an InputError for a key or value of the preconditioner that no matrix would make right.
void requireValidKeys(const SolveRequest& request);

/// The request's preconditioner by itself, for a caller's own solver. If `last` is one of ours for
/// the same graph, it is that with new values. It throws as a Setup does.
template <class MatrixType,
          class Pointer = Teuchos::RCP<typename TypesOf<MatrixType>::Preconditioner>>
Pointer computedFor(const Teuchos::RCP<const MatrixType>& A, const SolveRequest& request,
                    Pointer last);

/// The preconditioner that a request names, of Bathmos or of Ifpack2, computed.
template <class MatrixType>
class Setup {
 public:
  using Types = TypesOf<MatrixType>;

  using Rows = ProfiledMatrix<typename Types::Scalar, typename Types::Device>;

  /// Throws an InputError for bad parameters and a SetupError for a failure, on every rank. `rows`
  /// are A's, from a solve, which then watches the search until it calls letGo().
  Setup(const Teuchos::RCP<const MatrixType>& A, const SolveRequest& request,
        const Rows* rows = nullptr);

  /// For new values, in the same matrix or another. It throws as the constructor does.
  void refresh(const Teuchos::RCP<const MatrixType>& A, const SolveRequest& request,
               const Rows& rows, bool keepsAnalysis);

  /// Null if the method was named.
  Search* search() const;
  /// Whether the last set-up has begun from nothing.
  bool isNew() const { return isNew_; }
  /// Sets up the search's next choice, if there is one. It throws as the constructor does.
  bool moveOn();
  void letGo();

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
  /// Empty for a type of another library.
  const std::optional<Summary>& summary() const { return summary_; }
  bool isDirect() const { return summary_ ? summary_->direct : isOthersInverse_; }
  bool changedTheMatrix() const {
    return summary_ && summary_->findings.suitsCg && !summary_->positiveDefinite;
  }

  /// Fills in the parameters in effect, the details and the bytes.
  void report(Attempt& result) const;

 private:
  void computeOwn(const Rows* rows);

  Teuchos::RCP<const MatrixType> matrix_;
  Teuchos::RCP<typename Types::Preconditioner> preconditioner_;
  Preconditioner<MatrixType>* own_ = nullptr;           ///< the same, if it is one of our types
  Teuchos::RCP<const typename Types::Operator> other_;  ///< in its place, for one of otherTypes()
  std::optional<Summary> summary_;                      ///< of one of our types
  bool isOthersInverse_;
  bool isNew_ = true;
  Findings nothing_;
  double heapGrowth_ = 0;
};

}  // namespace Bathmos::Details
