#include <Bathmos_Iulbf.hpp>

#include <Bathmos_Instantiation.hpp>
#include <Bathmos_IulbfOperator.hpp>
#include <Bathmos_RowExchange.hpp>
#include <Bathmos_RowMaps.hpp>

namespace Bathmos {

using namespace Details;

namespace {

/// Cutting a hard matrix costs far more iterations than the ranks win back.
template <class MatrixType>
bool isBetterGathered(const MatrixType& A) {
  constexpr std::size_t small = 500000;
  constexpr std::size_t tooLarge = 30000000;
  const std::size_t entries = A.getGlobalNumEntries();
  if (entries <= small || entries > tooLarge) return entries <= small;
  return !hasSoundDiagonal(TpetraBridge<MatrixType>::localMatrix(A).hostRows, *A.getComm());
}

}  // namespace

template <class MatrixType>
struct Iulbf<MatrixType>::State {
  using Bridge = TpetraBridge<MatrixType>;

  State(const Settings& settings, const Local& A)
      : options(settings),
        whole(maxOverRanks(*A.comm, A.numRows()) == A.globalRows),
        local(options) {}

  /// P A, under the exchange of an earlier call if that still serves.
  Teuchos::RCP<const MatrixType> withSoundDiagonal(const Teuchos::RCP<const MatrixType>& matrix,
                                                   const Local& A) {
    if (whole || hasSoundDiagonal(A.hostRows, *A.comm)) {
      exchange.reset();
      return matrix;
    }
    if (exchange) {
      auto permuted = exchange->permuted(matrix);
      if (hasSoundDiagonal(Bridge::localMatrix(*permuted).hostRows, *A.comm)) return permuted;
    }
    exchange.emplace(matrix, A);
    if (!options.matching) {
      exchange.reset();  // it has served to rule out a structurally singular matrix
      return matrix;
    }
    scratch = allocate<typename Base::scalar_type, typename Base::Device>("Bathmos::exchanged rows",
                                                                          A.numRows());
    return exchange->permuted(matrix);
  }

  IulbfOptions options;
  bool whole;  ///< one rank has all the rows
  IulbfOperator<typename Base::scalar_type, typename Base::Device> local;
  std::optional<RowExchange<MatrixType>> exchange;
  Vector scratch;
};

template <class MatrixType>
Iulbf<MatrixType>::Iulbf(const Teuchos::RCP<const MatrixType>& A) : Base(iulbfParameters(), A) {}

template <class MatrixType>
Iulbf<MatrixType>::~Iulbf() = default;

template <class MatrixType>
void Iulbf<MatrixType>::checkSettings(const Settings& settings) const {
  [[maybe_unused]] const IulbfOptions consistent(settings);
}

template <class MatrixType>
Teuchos::RCP<const typename Iulbf<MatrixType>::Base::map_type> Iulbf<MatrixType>::chooseRowMap()
    const {
  const auto distribution = IulbfOptions(this->settings()).distribution;
  const MatrixType& A = *this->getMatrix();
  const bool gathers =
      A.getComm()->getSize() > 1 &&
      (distribution ? distribution == IulbfDistribution::gather : isBetterGathered(A));
  return gathers ? RowMaps<typename Base::map_type>::onOneRank(A.getRowMap()) : A.getRowMap();
}

/// The orderings follow the values, so the first compute() makes them and later ones keep them.
template <class MatrixType>
void Iulbf<MatrixType>::analyse(const Local& A) {
  state_ = std::make_unique<State>(this->settings(), A);
}

template <class MatrixType>
void Iulbf<MatrixType>::factor(const Local& A) {
  using Bridge = TpetraBridge<MatrixType>;
  State& state = *state_;
  const auto matrix = state.withSoundDiagonal(this->workingMatrix(), A);
  state.local.factor(Bridge::overlap(*matrix, state.exchange ? Bridge::localMatrix(*matrix) : A,
                                     state.options.overlap));
}

template <class MatrixType>
void Iulbf<MatrixType>::applyToColumn(const ConstVector& x, const Vector& y, bool transpose) const {
  State& state = *state_;
  if (!state.exchange) {
    state.local.apply(x, y, transpose);
  } else if (transpose) {
    state.local.apply(x, y, true);
    state.exchange->permute(y, y, true);
  } else {
    state.exchange->permute(x, state.scratch, false);
    state.local.apply(state.scratch, y, false);
  }
}

template <class MatrixType>
void Iulbf<MatrixType>::report(Summary& summary) const {
  const State& state = *state_;
  state.options.resolve(summary.settings);
  summary.settings.resolve(IulbfKeys::ordering, state.local.ordering());
  summary.settings.resolve(IulbfKeys::distribution, state.options.distribution.value_or(
                                                        state.whole ? IulbfDistribution::gather
                                                                    : IulbfDistribution::schwarz));
  summary.details = state.local.figures();
  summary.localBytes =
      state.local.bytes() + bytesOf(state.scratch) + (state.exchange ? state.exchange->bytes() : 0);
}

#define BATHMOS_INSTANTIATE(MatrixType) template class Iulbf<MatrixType>;
BATHMOS_FOR_EACH_MATRIX(BATHMOS_INSTANTIATE)

}  // namespace Bathmos
