#pragma once

#include <Bathmos_Factory.hpp>
#include <Bathmos_LifeCycle.hpp>

#include <MueLu_Level.hpp>
#include <MueLu_SmootherPrototype.hpp>
#include <Xpetra_CrsMatrixWrap.hpp>
#include <Xpetra_TpetraCrsMatrix.hpp>
#include <Xpetra_TpetraMultiVector.hpp>

#include <optional>
#include <string>
#include <utility>

namespace Bathmos {

/// Any type of Bathmos::Factory as a smoother of MueLu: x = x + damping M (b - A x), `sweeps`
/// times. It is a prototype, for a MueLu::SmootherFactory.
template <class Scalar = Tpetra::RowMatrix<>::scalar_type,
          class LocalOrdinal = Tpetra::Map<>::local_ordinal_type,
          class GlobalOrdinal = Tpetra::Map<>::global_ordinal_type,
          class Node = Tpetra::Map<>::node_type>
class MueLuSmoother final
    : public MueLu::SmootherPrototype<Scalar, LocalOrdinal, GlobalOrdinal, Node> {
  using Prototype = MueLu::SmootherPrototype<Scalar, LocalOrdinal, GlobalOrdinal, Node>;
  using RowMatrix = Tpetra::RowMatrix<Scalar, LocalOrdinal, GlobalOrdinal, Node>;
  using Types = Details::TypesOf<RowMatrix>;
  using Vectors = Xpetra::MultiVector<Scalar, LocalOrdinal, GlobalOrdinal, Node>;

 public:
  explicit MueLuSmoother(std::string type, const Teuchos::ParameterList& keys = {}, int sweeps = 1,
                         Scalar damping = 1)
      : type_(std::move(type)), keys_(keys), sweeps_(sweeps), damping_(damping) {
    if (sweeps < 1 || !(damping > 0))
      throw InputError("a smoother needs at least one sweep, and a damping above 0");
  }

  void DeclareInput(MueLu::Level& level) const override { this->Input(level, "A"); }

  void Setup(MueLu::Level& level) override {
    using Matrix = Xpetra::Matrix<Scalar, LocalOrdinal, GlobalOrdinal, Node>;
    using Wrap = Xpetra::CrsMatrixWrap<Scalar, LocalOrdinal, GlobalOrdinal, Node>;
    using OnTpetra = Xpetra::TpetraCrsMatrix<Scalar, LocalOrdinal, GlobalOrdinal, Node>;
    const auto wrap =
        Teuchos::rcp_dynamic_cast<Wrap>(MueLu::Factory::Get<Teuchos::RCP<Matrix>>(level, "A"));
    const auto crs =
        wrap.is_null() ? Teuchos::null : Teuchos::rcp_dynamic_cast<OnTpetra>(wrap->getCrsMatrix());
    if (crs.is_null())
      throw InputError(type_ + ": as a smoother it needs a Tpetra::CrsMatrix on each level");
    // MueLu sets the same smoother up again only if its settings ask to keep the smoother's data.
    auto* const own = dynamic_cast<Details::LifeCycle<RowMatrix>*>(M_.get());
    if (own != nullptr && M_.strong_count() == 1) {
      own->replaceMatrix(crs->getTpetra_CrsMatrix());
    } else {
      M_ = Factory::create<RowMatrix>(type_, crs->getTpetra_CrsMatrix());
      const auto* const ours = dynamic_cast<Details::LifeCycle<RowMatrix>*>(M_.get());
      M_->setParameters(ours == nullptr ? keys_
                                        : summaryOf(*ours).settings.table().keysOfSmoother(keys_));
      M_->initialize();
    }
    M_->compute();
    residual_.reset();
    this->IsSetup(true);
  }

  void Apply(Vectors& x, const Vectors& b, bool guessIsZero = false) const override {
    auto& solution = Xpetra::toTpetra(x);
    const auto& rightHandSide = Xpetra::toTpetra(b);
    if (guessIsZero) M_->apply(rightHandSide, solution, Teuchos::NO_TRANS, damping_, 0);
    for (int sweep = guessIsZero ? 1 : 0; sweep < sweeps_; ++sweep) {
      if (!residual_ || residual_->getNumVectors() != b.getNumVectors())
        residual_.emplace(rightHandSide.getMap(), b.getNumVectors());
      M_->getMatrix()->apply(solution, *residual_);
      residual_->update(1, rightHandSide, -1);
      M_->apply(*residual_, solution, Teuchos::NO_TRANS, damping_, 1);
    }
  }

  Teuchos::RCP<Prototype> Copy() const override {
    const auto copy = Teuchos::rcp(new MueLuSmoother(*this));
    copy->residual_.reset();
    return copy;
  }

  /// In matrix entries, which the memory that a sweep reads stands in for.
  std::size_t getNodeSmootherComplexity() const override {
    const auto* own = dynamic_cast<const Details::LifeCycle<RowMatrix>*>(M_.get());
    if (own == nullptr) return Teuchos::OrdinalTraits<std::size_t>::invalid();
    return sweeps_ * summaryOf(*own).localBytes / (sizeof(Scalar) + sizeof(LocalOrdinal));
  }

  /// Null until it is set up.
  Teuchos::RCP<const typename Types::Preconditioner> getPreconditioner() const { return M_; }

  std::string description() const override { return M_.is_null() ? type_ : M_->description(); }

 private:
  std::string type_;
  Teuchos::ParameterList keys_;
  int sweeps_;
  Scalar damping_;
  Teuchos::RCP<typename Types::Preconditioner> M_;
  mutable std::optional<typename Types::MultiVector> residual_;
};

}  // namespace Bathmos
