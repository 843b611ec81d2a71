#pragma once

#include <Bathmos_Errors.hpp>
#include <Bathmos_Summary.hpp>
#include <Bathmos_TpetraTypes.hpp>

#include <Ifpack2_Details_CanChangeMatrix.hpp>

#include <functional>
#include <string>

namespace Bathmos::Details {

/// The part of Ifpack2's interface that is the same for every type: settings, stages, counters and
/// timers, and the checks of the matrix and the vectors.
template <class MatrixType>
class LifeCycle : public virtual TypesOf<MatrixType>::Preconditioner,
                  public virtual Ifpack2::Details::CanChangeMatrix<MatrixType> {
  using Types = TypesOf<MatrixType>;
  static_assert(std::is_same_v<MatrixType, typename Types::RowMatrix>,
                "The template argument is a Tpetra::RowMatrix; the constructor takes any subclass");

 public:
  using scalar_type = typename Types::Scalar;
  using local_ordinal_type = typename Types::LocalOrdinal;
  using global_ordinal_type = typename Types::GlobalOrdinal;
  using node_type = typename Types::Node;
  using row_matrix_type = MatrixType;
  using map_type = typename Types::Map;
  using multivector_type = typename Types::MultiVector;

  LifeCycle(const LifeCycle&) = delete;
  LifeCycle& operator=(const LifeCycle&) = delete;
  ~LifeCycle() override;

  /// Keys that the list lacks return to their defaults. A rejected list changes nothing; one that
  /// changes a setting calls for compute().
  void setParameters(const Teuchos::ParameterList& list) override;
  void setMatrix(const Teuchos::RCP<const MatrixType>& A) override;

  /// As setMatrix(), but a matrix with the graph of the last keeps the analysis. Collective.
  void replaceMatrix(const Teuchos::RCP<const MatrixType>& A);

  /// Checks the maps, and forgets the analysis. It reads no value: the first compute() after it
  /// analyses the matrix, and later ones keep that analysis while the values keep their character.
  void initialize() override;
  void compute() override;

  /// Y = beta Y + alpha M X. X may be Y, and Y is not read if beta is zero.
  void apply(const multivector_type& X, multivector_type& Y,
             Teuchos::ETransp mode = Teuchos::NO_TRANS, scalar_type alpha = 1,
             scalar_type beta = 0) const override;
  bool hasTransposeApply() const override { return true; }

  Teuchos::RCP<const MatrixType> getMatrix() const override { return matrix_; }
  Teuchos::RCP<const map_type> getDomainMap() const override;
  Teuchos::RCP<const map_type> getRangeMap() const override;

  bool isInitialized() const override { return stage_ != Stage::created; }
  bool isComputed() const override { return stage_ == Stage::computed; }
  int getNumInitialize() const override { return initializations_.calls; }
  int getNumCompute() const override { return computations_.calls; }
  int getNumApply() const override { return applications_.calls; }
  double getInitializeTime() const override { return initializations_.seconds; }
  double getComputeTime() const override { return computations_.seconds; }
  double getApplyTime() const override { return applications_.seconds; }

  std::string description() const override;
  void describe(Teuchos::FancyOStream& out,
                Teuchos::EVerbosityLevel level = Teuchos::VERB_DEFAULT) const override;

 protected:
  LifeCycle(const ParameterTable& table, const Teuchos::RCP<const MatrixType>& A);

  const Settings& settings() const { return settings_; }

  /// Throws an InputError if settings that are valid one by one contradict each other.
  virtual void checkSettings(const Settings& /*settings*/) const {}

  virtual bool keepsAnalysisFor(const MatrixType& A) const = 0;

  /// The work of initialize() and of compute(). What they throw, they throw on every rank.
  virtual void takeGraph() = 0;
  virtual void takeValues() = 0;

  /// The work of apply(), for vectors that fit.
  virtual void multiply(const multivector_type& X, multivector_type& Y, Teuchos::ETransp mode,
                        scalar_type alpha, scalar_type beta) const = 0;

  /// Fills in what is known once computed.
  virtual void summarise(Summary& summary) const = 0;

 private:
  enum class Stage { created, initialized, computed };
  struct Counter {
    int calls = 0;
    double seconds = 0;
  };

  template <class Matrix>
  friend Summary summaryOf(const LifeCycle<Matrix>& preconditioner);

  const MatrixType& requireMatrix() const;
  void runStage(Counter& counter, const std::function<void()>& work);

  Settings settings_;
  Teuchos::RCP<const MatrixType> matrix_;
  std::size_t analysedEntries_ = 0;
  Stage stage_ = Stage::created;
  Counter initializations_;
  Counter computations_;
  mutable Counter applications_;
};

template <class MatrixType>
Summary summaryOf(const LifeCycle<MatrixType>& preconditioner);

/// Throws an InputError unless A is fill complete and square, with one map for domain and range.
template <class MatrixType>
void requireUsable(const MatrixType& A);

}  // namespace Bathmos::Details
