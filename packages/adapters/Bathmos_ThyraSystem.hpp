#pragma once

#include <Bathmos_Compatibility.hpp>
#include <Bathmos_Errors.hpp>
#include <Bathmos_FunctionOperator.hpp>
#include <Bathmos_MergedBlocks.hpp>

#include <Thyra_AddedLinearOpBase.hpp>
#include <Thyra_BlockedLinearOpBase.hpp>
#include <Thyra_DiagonalLinearOpBase.hpp>
#include <Thyra_IdentityLinearOpBase.hpp>
#include <Thyra_MultiVectorStdOps.hpp>
#include <Thyra_ProductMultiVectorBase.hpp>
#include <Thyra_ProductVectorSpaceBase.hpp>
#include <Thyra_ScaledAdjointLinearOpBase.hpp>
#include <Thyra_TpetraThyraWrappers.hpp>
#include <Thyra_ZeroLinearOpBase.hpp>

#include <algorithm>

namespace Bathmos::Details {

/// An operator of Thyra as one matrix of Tpetra, and the way of vectors to that and back. The
/// blocks of a blocked operator are its fields. Everything is collective.
template <class RowMatrix, class Types = TypesOf<RowMatrix>>
class ThyraSystem {
 public:
  using Scalar = typename Types::Scalar;
  using Op = Thyra::LinearOpBase<Scalar>;
  using Vectors = Thyra::MultiVectorBase<Scalar>;
  using MultiVector = typename Types::MultiVector;

  /// Null unless the operator just wraps one of Tpetra.
  static Teuchos::RCP<const typename Types::Operator> inside(const Op& op) {
    const auto* const wrapper = dynamic_cast<const OfTpetra<Thyra::TpetraLinearOp>*>(&op);
    return wrapper == nullptr ? Teuchos::null : wrapper->getConstTpetraOperator();
  }

  /// Whether it is made of matrices by blocks, sums, multiples and transposes. Not collective.
  static bool hasEntries(const Op& op) {
    return forEachTerm(op, {0, 0, 1, false}, [](const Op& /*term*/, const Block& /*place*/) {});
  }

  explicit ThyraSystem(const Op& op) : matrix_(matrixInside(op)) {
    if (!matrix_.is_null()) return;
    if (!hasEntries(op))
      throw InputError(
          "the operator is not made of matrices of Tpetra with the registered types; give a matrix "
          "that approximates it with Thyra::initializeApproxPreconditionedOp");
    const auto model = Thyra::createMembers(op.range(), 1);
    forEachField(*model, [&](const MultiVector& field) { fields_.push_back(field.getMap()); });
    std::vector<Block> blocks;
    forEachTerm(op, {0, 0, 1, false}, [&](const Op& term, Block block) {
      block.matrix = matrixInside(term);
      if (block.matrix.is_null()) block.diagonal = diagonalOf(term);
      if (std::max(block.row, block.column) >= static_cast<int>(fields_.size()))
        throw InputError("a blocked operator must have the same fields in its rows and columns");
      blocks.push_back(block);
    });
    matrix_ = MergedBlocks<RowMatrix>::matrixOf(fields_, blocks);
  }

  const Teuchos::RCP<const RowMatrix>& matrix() const { return matrix_; }

  bool hasTheFieldsOf(const ThyraSystem& other) const {
    return std::equal(fields_.begin(), fields_.end(), other.fields_.begin(), other.fields_.end(),
                      [](const auto& a, const auto& b) { return a->isSameAs(*b); });
  }

  /// Adds the hint "fields", if there are several.
  void tellFields(Teuchos::ParameterList& keys) const {
    if (fields_.size() < 2) return;
    const auto labels = Teuchos::rcp(new MultiVector(matrix_->getRowMap(), 1));
    for (std::size_t k = 0; k < fields_.size(); ++k)
      share(*labels, k).putScalar(static_cast<typename Types::Real>(k));
    keys.set("fields", labels);
  }

  MultiVector gathered(const Vectors& X) const {
    MultiVector all(matrix_->getDomainMap(), X.domain()->dim(), false);
    std::size_t k = 0;
    forEachField(X, [&](const MultiVector& field) { share(all, k++).assign(field); });
    return all;
  }

  void scatter(const MultiVector& all, Vectors& X) const {
    std::size_t k = 0;
    forEachField(X, [&](MultiVector field) { field.assign(share(all, k++)); });
  }

  /// Another operator on the same spaces. This system must outlive it.
  Teuchos::RCP<const typename Types::Operator> forTpetra(const Teuchos::RCP<const Op>& op) const {
    return Teuchos::rcp(new FunctionOperator<RowMatrix>(
        matrix_->getDomainMap(),
        [this, op](const MultiVector& X, MultiVector& Y, Teuchos::ETransp mode) {
          const auto x = Thyra::createMembers(op->domain(), X.getNumVectors());
          const auto y = Thyra::createMembers(op->range(), X.getNumVectors());
          scatter(X, *x);
          op->apply(mode == Teuchos::NO_TRANS ? Thyra::NOTRANS
                    : mode == Teuchos::TRANS  ? Thyra::TRANS
                                              : Thyra::CONJTRANS,
                    *x, y.ptr(), 1, 0);
          Y.assign(gathered(*y));
        }));
  }

 private:
  template <template <class, class, class, class> class Class>
  using OfTpetra = Class<Scalar, typename Types::LocalOrdinal, typename Types::GlobalOrdinal,
                         typename Types::Node>;
  using Block = typename MergedBlocks<RowMatrix>::Block;

  static Teuchos::RCP<const RowMatrix> matrixInside(const Op& op) {
    return Teuchos::rcp_dynamic_cast<const RowMatrix>(inside(op));
  }

  static Teuchos::RCP<const MultiVector> tpetraOf(const Vectors& X) {
    return OfTpetra<Thyra::TpetraOperatorVectorExtraction>::getConstTpetraMultiVector(
        Teuchos::rcpFromRef(X));
  }

  static Teuchos::RCP<const MultiVector> diagonalOf(const Op& op) {
    const auto ones = Thyra::createMembers(op.domain(), 1);
    const auto image = Thyra::createMembers(op.range(), 1);
    Thyra::assign(ones.ptr(), Scalar(1));
    op.apply(Thyra::NOTRANS, *ones, image.ptr(), 1, 0);
    return Teuchos::rcp(new MultiVector(*tpetraOf(*image)));
  }

  /// A view of one field.
  MultiVector share(MultiVector all, std::size_t field) const {
    if (fields_.empty()) return all;
    std::size_t offset = 0;
    for (std::size_t k = 0; k < field; ++k) offset += localSize(*fields_[k]);
    return *all.offsetViewNonConst(fields_.at(field), offset);
  }

  template <class Visit>
  static void forEachField(const Vectors& X, const Visit& visit) {
    const auto* const product = dynamic_cast<const Thyra::ProductMultiVectorBase<Scalar>*>(&X);
    if (product == nullptr) return visit(*tpetraOf(X));
    for (int k = 0; k < product->productSpace()->numBlocks(); ++k)
      forEachField(*product->getMultiVectorBlock(k), visit);
  }

  static int numFields(const Thyra::VectorSpaceBase<Scalar>& space) {
    const auto* const product = dynamic_cast<const Thyra::ProductVectorSpaceBase<Scalar>*>(&space);
    return product == nullptr ? 1 : fieldsBefore(*product, product->numBlocks());
  }

  static int fieldsBefore(const Thyra::ProductVectorSpaceBase<Scalar>& space, int block) {
    int count = 0;
    for (int k = 0; k < block; ++k) count += numFields(*space.getBlock(k));
    return count;
  }

  /// Visits each matrix and diagonal with its place. False if there is a term of another kind.
  template <class Visit>
  static bool forEachTerm(const Op& op, Block place, const Visit& visit) {
    if (dynamic_cast<const Thyra::ZeroLinearOpBase<Scalar>*>(&op) != nullptr) return true;
    if (const auto* const scaled =
            dynamic_cast<const Thyra::ScaledAdjointLinearOpBase<Scalar>*>(&op)) {
      place.factor *= scaled->overallScalar();
      place.transposed ^= Thyra::real_trans(scaled->overallTransp()) != Thyra::NOTRANS;
      return forEachTerm(*scaled->getOrigOp(), place, visit);
    }
    if (const auto* const blocked = dynamic_cast<const Thyra::BlockedLinearOpBase<Scalar>*>(&op))
      return forEachBlock(*blocked, place, visit);
    if (const auto* const sum = dynamic_cast<const Thyra::AddedLinearOpBase<Scalar>*>(&op)) {
      bool all = true;
      for (int k = 0; all && k < sum->numOps(); ++k)
        all = forEachTerm(*sum->getOp(k), place, visit);
      return all;
    }
    const bool isDiagonal =
        dynamic_cast<const Thyra::DiagonalLinearOpBase<Scalar>*>(&op) != nullptr ||
        dynamic_cast<const Thyra::IdentityLinearOpBase<Scalar>*>(&op) != nullptr;
    if (isDiagonal ? numFields(*op.range()) > 1 : matrixInside(op).is_null()) return false;
    visit(op, place);
    return true;
  }

  template <class Visit>
  static bool forEachBlock(const Thyra::BlockedLinearOpBase<Scalar>& op, const Block& corner,
                           const Visit& visit) {
    for (int i = 0; i < op.productRange()->numBlocks(); ++i) {
      for (int j = 0; j < op.productDomain()->numBlocks(); ++j) {
        Block place = corner;
        (corner.transposed ? place.column : place.row) += fieldsBefore(*op.productRange(), i);
        (corner.transposed ? place.row : place.column) += fieldsBefore(*op.productDomain(), j);
        const auto block = op.getBlock(i, j);
        if (!block.is_null() && !forEachTerm(*block, place, visit)) return false;
      }
    }
    return true;
  }

  Teuchos::RCP<const RowMatrix> matrix_;
  std::vector<Teuchos::RCP<const typename Types::Map>> fields_;  ///< none for a plain matrix
};

}  // namespace Bathmos::Details
