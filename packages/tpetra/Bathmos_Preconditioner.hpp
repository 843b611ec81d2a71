#pragma once

#include <Bathmos_LifeCycle.hpp>
#include <Bathmos_LocalMatrix.hpp>

#include <memory>

namespace Bathmos::Details {

/// The base of the methods. It gives them plain views and single columns, and takes care of alpha
/// and beta, aliasing, and vectors on other maps. A method supplies the protected functions.
template <class MatrixType>
class Preconditioner : public LifeCycle<MatrixType> {
  using Types = TypesOf<MatrixType>;

 public:
  using scalar_type = typename Types::Scalar;
  using map_type = typename Types::Map;
  using multivector_type = typename Types::MultiVector;

  ~Preconditioner() override;

 protected:
  using Device = typename Types::Device;
  using Local = LocalMatrix<scalar_type, Device>;
  using Vector = Array<scalar_type, Device>;
  using ConstVector = Array<const scalar_type, Device>;

  Preconditioner(const ParameterTable& table, const Teuchos::RCP<const MatrixType>& A);

  /// The matrix on the map that chooseRowMap() gave, which is its domain and range map too.
  Teuchos::RCP<const MatrixType> workingMatrix() const;

  /// The distribution of rows in which the method works.
  virtual Teuchos::RCP<const map_type> chooseRowMap() const {
    return this->getMatrix()->getRowMap();
  }

  /// The work of initialize() and of compute(). What they throw, they throw on every rank.
  virtual void analyse(const Local& A) = 0;
  virtual void factor(const Local& A) = 0;

  /// y = M x, for vectors that do not overlap.
  virtual void applyToColumn(const ConstVector& x, const Vector& y, bool transpose) const = 0;

  /// Fills in what the computed method knows.
  virtual void report(Summary& summary) const = 0;

 private:
  struct Transfer;

  void takeGraph() final;
  void takeValues(bool justInitialized) final;
  void multiply(const multivector_type& X, multivector_type& Y, Teuchos::ETransp mode,
                scalar_type alpha, scalar_type beta) const final;
  void summarise(Summary& summary) const final;

  std::unique_ptr<Transfer> transfer_;  ///< null if the method works on the matrix's own map
  Vector product_;
};

}  // namespace Bathmos::Details
