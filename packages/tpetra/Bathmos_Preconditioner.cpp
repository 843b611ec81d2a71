#include <Bathmos_Preconditioner.hpp>

#include <Bathmos_AtExit.hpp>
#include <Bathmos_BlockMatrix.hpp>
#include <Bathmos_Chosen.hpp>
#include <Bathmos_Dump.hpp>
#include <Bathmos_Instantiation.hpp>
#include <Bathmos_TpetraBridge.hpp>
#include <Bathmos_UsersMatrices.hpp>
#include <Bathmos_VectorKernels.hpp>

#include <Tpetra_Import.hpp>
#include <Tpetra_Vector.hpp>

namespace Bathmos::Details {
namespace {

template <class A, class B>
bool overlap(const A& a, const B& b) {
  const std::less<const void*> before;
  return before(a.data(), b.data() + b.span()) && before(b.data(), a.data() + a.span());
}

}  // namespace

template <class MatrixType, bool IsComplex>
struct Preconditioner<MatrixType, IsComplex>::State {
  using Kernels = VectorKernels<scalar_type, Device>;
  using Input = Panel<const scalar_type, Device>;
  using Output = Panel<scalar_type, Device>;

  /// Carries columns from the map of the user's vectors to the row map, and back.
  struct Transfer {
    Transfer(const Teuchos::RCP<const typename Types::Map>& domain,
             const Teuchos::RCP<const typename Types::Map>& ofRows)
        : toRows(domain, ofRows), toUser(ofRows, domain), user(domain, 1), rows(ofRows, 1) {}

    void carry(const Array<const scalar_type, Device>& x, const Array<scalar_type, Device>& y,
               bool back) {
      Kernels::copy(x, columnOf(back ? rows : user, 0, Tpetra::Access::OverwriteAll));
      (back ? user : rows).doImport(back ? rows : user, back ? toUser : toRows, Tpetra::INSERT);
      Kernels::copy(columnOf(back ? user : rows, 0, Tpetra::Access::ReadOnly), y);
    }

    typename Types::Import toRows;
    typename Types::Import toUser;
    multivector_type user;
    multivector_type rows;
  };

  State(const Settings& settings, Maker<scalar_type, Device> maker, const MatrixType& A)
      : method(settings, maker),
        rowMap(TpetraBridge<MatrixType>::rowMapOf(A)),
        numRows(localSize(*rowMap)) {
    const auto domain = ownMap(A.getDomainMap());
    if (!rowMap->isSameAs(*domain)) transfer.emplace(domain, rowMap);
  }

  /// The columns on the row map, a constant stride apart.
  Input gathered(const multivector_type& X) {
    const Output panel = inputs(numRows, static_cast<int>(X.getNumVectors()));
    for (int j = 0; j < panel.numColumns; ++j) {
      const auto x = columnOf(X, j, Tpetra::Access::ReadOnly);
      if (transfer) {
        transfer->carry(x, panel[j], false);
      } else {
        Kernels::copy(x, panel[j]);
      }
    }
    return panel;
  }

  /// Y = beta Y + alpha P, for P on the row map.
  void update(multivector_type& Y, scalar_type alpha, Output P, scalar_type beta) {
    for (int j = 0; j < P.numColumns; ++j) {
      const auto y = columnOf(Y, j, Tpetra::Access::ReadWrite);
      const auto product = transfer ? carried(sizeOf(y), 1)[0] : P[j];
      if (transfer) transfer->carry(P[j], product, true);
      Kernels::combine({0, sizeOf(y)}, y, {alpha, product}, {beta, y});
    }
  }

  Chosen<scalar_type, Device> method;
  double applies = 0;  ///< to a column, since the last set-up
  Teuchos::RCP<const typename Types::Map> rowMap;
  int numRows;
  std::optional<Transfer> transfer;
  PanelRoom<scalar_type, Device> inputs;
  PanelRoom<scalar_type, Device> products;
  PanelRoom<scalar_type, Device> carried;
};

template <class MatrixType, bool IsComplex>
Preconditioner<MatrixType, IsComplex>::Preconditioner(const ParameterTable& table,
                                                      const Teuchos::RCP<const MatrixType>& A,
                                                      Trial<scalar_type, Device> trial,
                                                      Maker<scalar_type, Device> maker)
    : LifeCycle<MatrixType>(table, A), trial_(trial), maker_(maker) {}

template <class MatrixType, bool IsComplex>
Preconditioner<MatrixType, IsComplex>::~Preconditioner() = default;

template <class MatrixType, bool IsComplex>
void Preconditioner<MatrixType, IsComplex>::checkSettings(const Settings& settings) const {
  maker_(settings.table().method, settings.list());
  underName(settings.table().method, [&] {
    checkHints<multivector_type>(settings);
    checkMatrixHints<MatrixType>(settings);
  });
}

template <class MatrixType, bool IsComplex>
bool Preconditioner<MatrixType, IsComplex>::keepsAnalysisFor(const MatrixType& A) const {
  return TpetraBridge<MatrixType>::haveTheSameGraph(*this->getMatrix(), A);
}

template <class MatrixType, bool IsComplex>
void Preconditioner<MatrixType, IsComplex>::takeGraph() {
  state_.reset();
  state_ = std::make_unique<State>(this->settings(), maker_, *this->getMatrix());
}

template <class MatrixType, bool IsComplex>
void Preconditioner<MatrixType, IsComplex>::computeFrom(
    const ProfiledMatrix<scalar_type, Device>& rows) {
  givenRows_ = &rows;
  this->compute();
}

template <class MatrixType, bool IsComplex>
auto Preconditioner<MatrixType, IsComplex>::chosen() -> Chosen<scalar_type, Device>& {
  return state_->method;
}

template <class MatrixType, bool IsComplex>
void Preconditioner<MatrixType, IsComplex>::takeValues() {
  using Matrix = ProfiledMatrix<scalar_type, Device>;
  const MatrixType& A = *this->getMatrix();
  const Matrix* const given = std::exchange(givenRows_, nullptr);
  Matrix rows = given != nullptr ? *given : Matrix(TpetraBridge<MatrixType>::localMatrix(A));
  if (const int size = blockSizeOf(A); size > 1 && size <= largestNode) rows.hints.blockSize = size;
  takeHints<multivector_type>(this->settings(), *state_->rowMap, rows);
  takeMatrixHints<MatrixType>(this->settings(), state_->rowMap, rows);
  dumpIfAsked(rows);
  Chosen<scalar_type, Device>& method = state_->method;
  if (given != nullptr) return method.factorAndHold(rows);
  rows.needs.symmetric = true;
  if (Search* const search = method.search()) search->served(std::exchange(state_->applies, 0));
  const AtExit letsGo([&] { method.letGo(); });
  method.factorAndHold(rows);
  if (method.search() != nullptr && method.hasChosenAnew()) trial_(method, rows);
}

template <class MatrixType, bool IsComplex>
void Preconditioner<MatrixType, IsComplex>::multiply(const multivector_type& X, multivector_type& Y,
                                                     Teuchos::ETransp mode, scalar_type alpha,
                                                     scalar_type beta) const {
  using namespace Tpetra::Access;
  State& state = *state_;
  state.applies += static_cast<double>(X.getNumVectors());
  const bool transpose = mode != Teuchos::NO_TRANS;
  const auto product = state.products(state.numRows, static_cast<int>(X.getNumVectors()));
  if (state.transfer || !X.isConstantStride()) {
    state.method.apply(state.gathered(X), product, transpose);
    return state.update(Y, alpha, product, beta);
  }
  const auto x = X.getLocalViewDevice(ReadOnly);
  if (alpha == 1 && beta == 0 && Y.isConstantStride()) {
    const auto y = Y.getLocalViewDevice(ReadWrite);
    if (!overlap(x, y))
      return state.method.apply(panelOf<Device>(x), panelOf<Device>(y), transpose);
  }
  state.method.apply(panelOf<Device>(x), product, transpose);
  state.update(Y, alpha, product, beta);
}

template <class MatrixType, bool IsComplex>
void Preconditioner<MatrixType, IsComplex>::summarise(Summary& summary) const {
  summary = state_->method.summary();
  summary.localBytes += state_->inputs.bytes() + state_->products.bytes() + state_->carried.bytes();
}

#define BATHMOS_INSTANTIATE(MatrixType) template class Preconditioner<MatrixType>;
BATHMOS_FOR_EACH_MATRIX(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
