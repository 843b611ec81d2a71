#pragma once

#include <Bathmos_LobCorrection.hpp>

namespace Bathmos::Details {

/// LOB on one rank's plain views. Everything but the getters is collective.
template <class Scalar, class Device>
class LobOperator {
 public:
  using Local = ProfiledMatrix<Scalar, Device>;
  using Vector = Array<Scalar, Device>;

  /// Decides what the options leave open, and lays out the subdomains.
  LobOperator(const Local& A, LobOptions options, InnerSolver<Scalar, Device> capacitanceSolver);

  void factor(const Local& A);
  void apply(const Array<const Scalar, Device>& x, const Vector& y, bool transpose) const;

  void resolve(Settings& settings) const;
  const Teuchos::ParameterList& figures() const { return figures_; }
  bool positiveDefinite() const { return positiveDefinite_; }
  std::size_t bytes() const;

 private:
  void layOut(const Local& A, Precision precision);

  /// Tells whether a symmetric operator with positive pivots has turned out indefinite.
  bool factorAsLaidOut(const Local& A);
  std::vector<BlockPair> approximateAll(const Local& A, std::vector<Interface>& interfaces,
                                        bool mirrored) const;
  void recordFigures(const Comm& comm, const std::vector<BlockPair>& blocks);

  LobOptions options_;
  InnerSolver<Scalar, Device> capacitanceSolver_;
  LobPlan plan_;
  Blocks subdomains_;
  Teuchos::ParameterList figures_;
  int widestBand_;
  Precision precision_ = Precision::full;
  std::unique_ptr<BlockSolver<Scalar, Device>> blocks_;
  std::vector<Woodbury<Scalar, Device>> factors_;  ///< D + Q; or D + omega Q_L and D + omega Q_U
  double theta_ = 0;
  std::optional<Remainder<Scalar, Device>> remainder_;  ///< if theta is positive
  Vector in_;
  Vector out_;
  bool positiveDefinite_ = false;
};

}  // namespace Bathmos::Details
