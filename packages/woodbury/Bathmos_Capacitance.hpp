#pragma once

#include <Bathmos_SecondLevel.hpp>

namespace Bathmos::Details {

/// The variables of a capacitance system on one rank.
struct CapacitanceVariables {
  static constexpr int unshared = -1;

  /// For each, its number among those that two ranks share, or `unshared`.
  std::vector<int> sharedNumber;
  int numShared = 0;  ///< on all ranks

  /// The shared ones, from a method whose system may have a SecondLevel.
  std::optional<std::vector<SharedVariable>> shared{};
};

/// What a variable adds to the blocks: a coupling between two of them, or a whole term of rank one.
enum class CouplingForm { paired, whole };

/// The capacitance system of a correction that joins blocks in pairs.
///
/// In the paired form, variable v belongs to two blocks k and l, and stands for the coupling -z_kv
/// y_lv^T - z_lv y_kv^T. Moving z_kv y_kv^T into block k, and likewise for l, makes that one term
/// of rank one, so the system has half the order of the plain I + V^T D^{-1} U. With G_k = Y_k^T
/// D_k^{-1} Z_k and H_k = (I + G_k)^{-1}, it is
///
///     sum_k (H_k - I/2) s = sum_k H_k t_k,     c_k = H_k (t_k - s).
///
/// In the whole form it stands for -(z_kv + z_lv) (y_kv + y_lv)^T, or belongs to one block alone:
///
///     (I - sum_k G_k) s = sum_k t_k,           c_k = -s.
///
/// If Y = Z and D is positive definite, it is positive definite exactly when the corrected matrix
/// is. Each rank eliminates its own variables, and only the shared ones meet in a SharedSystem or a
/// SecondLevel.
template <class Scalar>
class Capacitance {
 public:
  using Distributor = typename SharedSystem<Scalar>::Distributor;

  /// The elements hold G_k. Collective, as is solve().
  Capacitance(const Teuchos::RCP<const Comm>& comm, std::vector<Element<Scalar>> elements,
              const CapacitanceVariables& variables, CouplingForm form, bool symmetric,
              std::optional<Placement> placement, const Distributor& distribute);

  /// From t to c, in place. The entries of the elements follow each other.
  void solve(std::vector<Scalar>& t, bool transpose) const;

  bool positiveDefinite() const { return positiveDefinite_; }
  const std::vector<int>& variableOfEntry() const { return variableOfEntry_; }
  int numShared() const { return numShared_; }
  Placement placement() const { return placement_; }
  std::size_t bytes() const;

 private:
  std::vector<Element<Scalar>> pairedTerms(bool symmetric);
  std::vector<Element<Scalar>> wholeTerms(const CapacitanceVariables& variables);
  const SharedSystem<Scalar>& share(const Teuchos::RCP<const Comm>& comm,
                                    std::vector<Element<Scalar>> remainder,
                                    const CapacitanceVariables& variables, bool symmetric,
                                    const Distributor& distribute);
  void multiplyByInverses(const std::vector<Scalar>& x, std::vector<Scalar>& y,
                          bool transpose) const;
  void solveForInterfaces(bool transpose) const;

  CouplingForm form_;
  std::vector<Element<Scalar>> inverses_;  ///< H_k; in the whole form only their variables
  std::vector<std::size_t> firstEntry_;    ///< of each element, in t
  std::vector<int> variableOfEntry_;
  std::vector<std::pair<int, int>> sharedVariables_;  ///< the local and the shared number
  std::optional<FrontalSolver<Scalar>> local_;
  std::unique_ptr<SharedSystem<Scalar>> shared_;
  std::optional<SecondLevel<Scalar>> secondLevel_;  ///< in its place
  int numShared_;
  Placement placement_;
  bool positiveDefinite_;
  mutable std::vector<Scalar> s_;
  mutable std::vector<Scalar> sharedPart_;
  mutable std::vector<Scalar> work_;
};

}  // namespace Bathmos::Details
