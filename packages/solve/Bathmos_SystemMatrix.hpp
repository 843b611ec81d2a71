#pragma once

#include <Bathmos_BlockMatrix.hpp>
#include <Bathmos_FreshVectors.hpp>
#include <Bathmos_FunctionOperator.hpp>
#include <Bathmos_HostProduct.hpp>
#include <Bathmos_ProfiledMatrix.hpp>
#include <Bathmos_RowProduct.hpp>
#include <Bathmos_Seeded.hpp>
#include <Bathmos_TpetraBridge.hpp>
#include <Bathmos_Verdict.hpp>

#include <Tpetra_Import.hpp>

#include <typeinfo>

namespace Bathmos::Details {

/// Sets a column to entryOf(row).
template <class MultiVector, class EntryOf>
void fillColumn(MultiVector& X, std::size_t j, const EntryOf& entryOf) {
  const auto host = X.getVectorNonConst(j)->getLocalViewHost(Tpetra::Access::ReadWrite);
  for (int row = 0; row < static_cast<int>(host.extent(0)); ++row) host(row, 0) = entryOf(row);
}

template <class MultiVector>
std::vector<double> hostColumn(const MultiVector& X, std::size_t j = 0) {
  return vectorOf(onHost(*X.getVector(j)));
}

/// An application's matrix during one solve: its entries, and its product. The verdict pairs rows
/// with entries of vectors, so those are on the row map, on our own communicator. Collective.
template <class MatrixType, class Types = TypesOf<MatrixType>>
class SystemMatrix {
  using Bridge = TpetraBridge<MatrixType>;

 public:
  using MultiVector = typename Types::MultiVector;
  using Operator = Teuchos::RCP<const typename Types::Operator>;
  using Rows = ProfiledMatrix<typename Types::Scalar, typename Types::Device>;

  /// `lent` says that another library will read the matrix meanwhile. An operator, if there is one,
  /// takes the place of the matrix's own apply().
  SystemMatrix(const Teuchos::RCP<const MatrixType>& given, const Operator& applied, bool lent)
      : given_(given),
        applied_(applied.is_null() ? Operator(given) : applied),
        map_(Bridge::rowMapOf(*given)),
        domain_(ownMap(given->getDomainMap())),
        toRows_(map_->isSameAs(*domain_) ? nullptr
                                         : std::make_unique<typename Types::Import>(domain_, map_)),
        matrix_(toRows_ || isReplicated()
                    ? Teuchos::RCP<const MatrixType>(Bridge::redistribute(*given, map_))
                    : given),
        rows_(Bridge::localMatrix(*matrix_, !lent)),
        ofEntries_(productOfEntries()),
        product_(ofEntries_) {
    using Blocks = BlockMatrixOf<MatrixType>;
    const auto& A = *applied_;
    if (applied.is_null() &&
        (typeid(A) == typeid(typename Types::CrsMatrix) || typeid(A) == typeid(Blocks)))
      return;
    product_ = productOfGiven();
    isItsEntries_ = actsAsItsEntries(*product_, Teuchos::NO_TRANS, 1e3);
  }
  SystemMatrix(const SystemMatrix&) = delete;
  SystemMatrix& operator=(const SystemMatrix&) = delete;

  /// With the row map as its domain map.
  const Teuchos::RCP<const MatrixType>& matrix() const { return matrix_; }
  Rows& rows() { return rows_; }
  const Rows& rows() const { return rows_; }
  const Comm& comm() const { return *rows_.comm; }
  const Operator& product() const { return product_; }
  MultiVector zeros(int count) const { return MultiVector(map_, count); }

  /// False if apply() does something else, as in a Jacobian-free method. The entries then serve the
  /// preconditioner alone.
  bool isItsEntries() const { return isItsEntries_; }

  /// But for rounding.
  bool isItsOwnTranspose() const {
    return isItsEntries_ && actsAsItsEntries(*ofEntries_, Teuchos::TRANS, 8);
  }

  /// r = b - A x by the entries, summed in extended precision.
  void findPreciseResidual(const MultiVector& x, const MultiVector& b, MultiVector& r) const {
    const std::vector<double> all = rows_.halo->withGhosts(hostColumn(x));
    const std::vector<double> load = hostColumn(b);
    fillColumn(r, 0, [&](int row) {
      long double sum = load[row];
      rows_.hostRows.forEachEntry(
          row, [&](int column, double value) { sum -= 1.0L * value * all[column]; });
      return static_cast<typename Types::Scalar>(sum);
    });
  }

  /// A view of the application's vectors, or a copy if they are elsewhere.
  MultiVector onRows(const MultiVector& users) const {
    if (!toRows_) return onOwnMap(users);
    MultiVector moved(map_, users.getNumVectors());
    moved.doImport(onOwnMap(users), *toRows_, Tpetra::INSERT);
    return moved;
  }

  void handBack(const MultiVector& ours, MultiVector& users) const {
    if (toRows_) return onOwnMap(users).doExport(ours, *toRows_, Tpetra::INSERT);
    onOwnMap(users).assign(ours);
  }

 private:
  bool isReplicated() const { return map_->getComm()->getSize() < given_->getComm()->getSize(); }

  /// Tpetra's would send messages on the application's communicator.
  Operator productOfEntries() const {
    const MatrixType& A = *matrix_;
    const bool isAlone = comm().getSize() == 1;
    if (isAlone && !runsOnHost<typename Types::Device> &&
        typeid(A) == typeid(typename Types::CrsMatrix))
      return matrix_;
    const auto product =
        std::make_shared<RowProduct<typename Types::Scalar, typename Types::Device>>(rows_);
    return operatorOf([this, product](const auto& X, auto& Y, Teuchos::ETransp mode) {
      if (mode == Teuchos::NO_TRANS) return multiply(*product, X, Y);
      for (std::size_t j = 0; j < X.getNumVectors(); ++j) {
        const auto image = hostProduct(rows_.hostRows, *rows_.halo, hostColumn(X, j), true);
        fillColumn(Y, j, [&](int row) { return image[row]; });
      }
    });
  }

  template <class Product>
  static void multiply(Product& product, const MultiVector& X, MultiVector& Y) {
    using Device = typename Types::Device;
    using namespace Tpetra::Access;
    if (X.isConstantStride() && Y.isConstantStride())
      return product.multiply(panelOf<Device>(X.getLocalViewDevice(ReadOnly)),
                              panelOf<Device>(Y.getLocalViewDevice(ReadWrite)));
    for (std::size_t j = 0; j < X.getNumVectors(); ++j)
      product.multiply(columnOf(X, j, ReadOnly), columnOf(Y, j, ReadWrite));
  }

  Operator productOfGiven() const {
    return operatorOf([this](const MultiVector& X, MultiVector& Y, Teuchos::ETransp mode) {
      if (mode != Teuchos::NO_TRANS && !applied_->hasTransposeApply())
        throw InputError("the operator cannot apply its transpose");
      MultiVector x(given_->getDomainMap(), X.getNumVectors(), false);
      MultiVector y(given_->getDomainMap(), X.getNumVectors());
      handBack(X, x);
      applied_->apply(x, y, mode);
      Y.assign(onRows(y));
    });
  }

  Operator operatorOf(const typename FunctionOperator<MatrixType>::Function& function) const {
    return Teuchos::rcp(new FunctionOperator<MatrixType>(map_, function));
  }

  /// Row by row, and in the units of the unknowns, so that no huge entry hides the others.
  bool actsAsItsEntries(const typename Types::Operator& op, Teuchos::ETransp mode,
                        double roundings) const {
    const RowSizes& rowSizes = rows_.profile.sizes();
    MultiVector probe = zeros(1);
    fillColumn(probe, 0, [&](int row) {
      const double size = rowSizes.of(row);
      return (seededUniform(rows_.globalIndex(row)) - 0.5) /
             (std::isnormal(size) ? std::sqrt(size) : 1);
    });
    MultiVector image = zeros(1);
    op.apply(probe, image, mode);
    const auto found = onHost(*image.getVector(0));
    const auto expected = hostProduct(rows_.hostRows, *rows_.halo, hostColumn(probe));
    const auto sizes = absoluteProduct(rows_.hostRows, *rows_.halo, hostColumn(probe));
    const double rounding = roundings * std::numeric_limits<typename Types::Scalar>::epsilon();
    bool differs = false;
    for (int row = 0; row < rows_.numRows(); ++row)
      differs = differs || std::abs(found(row) - expected[row]) > rounding * sizes[row];
    return !onAnyRank(comm(), differs);
  }

  Teuchos::RCP<const MatrixType> given_;
  Operator applied_;
  Teuchos::RCP<const typename Types::Map> map_;
  Teuchos::RCP<const typename Types::Map> domain_;
  std::unique_ptr<const typename Types::Import> toRows_;
  Teuchos::RCP<const MatrixType> matrix_;
  Rows rows_;
  Operator ofEntries_;
  Operator product_;
  bool isItsEntries_ = true;
};

}  // namespace Bathmos::Details
