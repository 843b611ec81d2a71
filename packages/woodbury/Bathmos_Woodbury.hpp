#pragma once

#include <Bathmos_BlockColumns.hpp>
#include <Bathmos_BlockSolver.hpp>
#include <Bathmos_BorderVectors.hpp>
#include <Bathmos_Method.hpp>
#include <Bathmos_Remainder.hpp>

namespace Bathmos::Details {

/// One block's side of a low-rank coupling. With the other side, which may be on another rank, it
/// stands for -Z_k Y_l^T in the block (k, l) and -Z_l Y_k^T in the block (l, k). In the whole form
/// it stands for -Z_k Y_k^T in the block (k, k) too, and need have no other side.
struct Border {
  int block = 0;
  int firstVariable = 0;  ///< the same on both sides, if they are on one rank
  std::vector<int> rows;
  DenseMatrix Z;
  DenseMatrix Y;  ///< left empty in a symmetric correction, where it is Z
};

/// The low-rank couplings of one rank's blocks.
struct Correction {
  std::vector<Border> borders;
  CapacitanceVariables variables;
  bool symmetric = false;
  CouplingForm form = CouplingForm::paired;
};

/// Solves with D + Q, where D is block diagonal and Q is a Correction, by the formula of Sherman,
/// Morrison and Woodbury. Vectors are in the slot order of the block solver, which must outlive
/// this.
template <class Scalar, class Device>
class Woodbury {
 public:
  using Vector = Array<Scalar, Device>;

  struct Options {
    InnerSolver<Scalar, Device> distributedSolver;  ///< of the capacitance system
    std::optional<Placement> placement;
    std::optional<bool> stored;  ///< keep D^{-1} Z; by default if it is smaller than the factors
  };

  /// Collective, as are the solves.
  Woodbury(const Teuchos::RCP<const Comm>& comm, const BlockSolver<Scalar, Device>& blocks,
           const Correction& correction, const Options& options);

  /// x = (D + Q)^{-1} y (Bramley and Menkov, eq. 45). y is overwritten.
  void solve(const Vector& y, const Vector& x, bool transpose) const;

  /// x = (D + Q)^{-1} y - D^{-1} E D^{-1} y. The term in E rides on the same two solves with D.
  void solve(const Remainder<Scalar, Device>& E, const Vector& y, const Vector& x,
             bool transpose) const;

  /// y = D (D + Q)^{-1} y (eq. 46). `scratch` is overwritten.
  void solveAndMultiplyByD(const Vector& y, const Vector& scratch, bool transpose) const;

  const Capacitance<double>& capacitance() const { return *capacitance_; }
  bool storesCorrection() const { return stored_; }
  std::size_t bytes() const;

 private:
  std::vector<Element<double>> layOut(const Correction& correction);
  std::vector<std::size_t> placesOfKeptColumns() const;
  int widestIn(Range batches) const;
  void computeInteractions(std::vector<Element<double>>& elements, bool symmetric);
  void solveColumnByColumn(const Array<const std::size_t, Device>& firstEntry,
                           const Vector& squares);
  void findCoefficients(const Vector& y, const Vector& x, bool transpose,
                        const Remainder<Scalar, Device>* E = nullptr) const;
  Range seatsOf(Range batches) const;

  const BlockSolver<Scalar, Device>& blocks_;
  std::vector<int> firstColumn_;  ///< of each seat, and one more
  BorderVectors<Scalar, Device> Z_;
  BorderVectors<Scalar, Device> Y_;
  BlockColumns<Scalar, Device> columns_;
  bool stored_ = false;
  std::optional<Capacitance<double>> capacitance_;
  Vector t_;
  Array<Scalar, Kokkos::HostSpace> hostT_;
  mutable std::vector<double> coefficients_;
};

}  // namespace Bathmos::Details
