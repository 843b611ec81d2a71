#pragma once

#include <Bathmos_LifeCycle.hpp>
#include <Bathmos_Maker.hpp>

#include <memory>

namespace Bathmos::Details {

template <class MatrixType>
class Setup;
template <class Scalar, class Device>
class Chosen;

/// Watches what a search has chosen on a matrix, and has it move on until something converges.
template <class Scalar, class Device>
using Trial = void (*)(Chosen<Scalar, Device>&, const ProfiledMatrix<Scalar, Device>&);

/// Any of Bathmos's types as an Ifpack2::Preconditioner. It gives the method plain rows and panels,
/// and takes care of alpha and beta, aliasing, and vectors on another map than the rows.
template <class MatrixType, bool IsComplex = TypesOf<MatrixType>::isComplex>
class Preconditioner : public LifeCycle<MatrixType> {
  using Types = TypesOf<MatrixType>;
  using Device = typename Types::Device;

 public:
  using scalar_type = typename Types::Scalar;
  using multivector_type = typename Types::MultiVector;

  ~Preconditioner() override;

 protected:
  Preconditioner(const ParameterTable& table, const Teuchos::RCP<const MatrixType>& A,
                 Trial<scalar_type, Device> trial = nullptr,
                 Maker<scalar_type, Device> maker = makeMethod<scalar_type, Device>);

 private:
  struct State;
  friend class Setup<MatrixType>;

  /// compute(), for a solve, which has the matrix's rows already. It watches the search itself, and
  /// then has chosen() let go.
  void computeFrom(const ProfiledMatrix<scalar_type, Device>& rows);
  Chosen<scalar_type, Device>& chosen();

  void checkSettings(const Settings& settings) const final;
  bool keepsAnalysisFor(const MatrixType& A) const final;
  void takeGraph() final;
  void takeValues() final;
  void multiply(const multivector_type& X, multivector_type& Y, Teuchos::ETransp mode,
                scalar_type alpha, scalar_type beta) const final;
  void summarise(Summary& summary) const final;

  Trial<scalar_type, Device> trial_;
  Maker<scalar_type, Device> maker_;
  const ProfiledMatrix<scalar_type, Device>* givenRows_ = nullptr;
  std::unique_ptr<State> state_;
};

/// For a complex matrix it is the same type on the real form, in which each entry is a 2 by 2
/// block.
template <class MatrixType>
class Preconditioner<MatrixType, true> : public LifeCycle<MatrixType> {
 public:
  using scalar_type = typename TypesOf<MatrixType>::Scalar;
  using multivector_type = typename TypesOf<MatrixType>::MultiVector;

  ~Preconditioner() override;

 protected:
  using RealTrial = Trial<typename TypesOf<MatrixType>::Real, typename TypesOf<MatrixType>::Device>;

  Preconditioner(const ParameterTable& table, const Teuchos::RCP<const MatrixType>& A,
                 RealTrial trial = nullptr);

 private:
  struct State;

  void checkSettings(const Settings& settings) const final;
  bool keepsAnalysisFor(const MatrixType& A) const final;
  void takeGraph() final;
  void takeValues() final;
  void multiply(const multivector_type& X, multivector_type& Y, Teuchos::ETransp mode,
                scalar_type alpha, scalar_type beta) const final;
  void summarise(Summary& summary) const final;

  RealTrial trial_;
  std::unique_ptr<State> state_;
};

}  // namespace Bathmos::Details
