#include <Bathmos_Stair.hpp>

#include <Bathmos_ExplicitSplitting.hpp>
#include <Bathmos_Instantiation.hpp>
#include <Bathmos_RowMaps.hpp>
#include <Bathmos_StairIteration.hpp>
#include <Bathmos_Symmetry.hpp>
#include <Bathmos_TpetraBridge.hpp>

namespace Bathmos {

using namespace Details;

template <class MatrixType>
struct Stair<MatrixType>::State {
  using Iteration = StairIteration<typename Base::scalar_type, typename Base::Device>;

  State(const StairOptions& given, const MatrixType& matrix, const Local& A)
      : options(given),
        form{options.type.value_or(StairType::symmetric), 1 / (1 + options.lambda)},
        phases(options.blockSize > 0 ? StairPhases::ofPaper(A.hostRows, A, options.blockSize)
                                     : StairPhases::ofLines(A.hostRows, A)),
        figures(figuresOf(phases.blocks, *A.comm)
                    .set("pattern", phases.pattern)
                    .set("phases", phases.numPhases)),
        iteration(split(matrix, A)) {}

  Iteration split(const MatrixType& matrix, const Local& A) const {
    return Iteration(options.explicitInverse ? makeExplicitSplitting(matrix, phases, form.type)
                                             : makeBandSplitting(A, phases, form.type));
  }

  /// M^T is the same method on A^T, with the same blocks and the types exchanged. Few users ask for
  /// it, so it is set up on first use.
  const Iteration& transposedIteration(const Teuchos::RCP<const MatrixType>& matrix) {
    if (symmetric) return iteration;
    if (!transposed) {
      const auto transpose = TpetraBridge<MatrixType>::transpose(matrix);
      const Local A = TpetraBridge<MatrixType>::localMatrix(*transpose);
      Iteration fresh = split(*transpose, A);
      fresh.splitting().factor(A, false);
      transposed.emplace(std::move(fresh));
    }
    return *transposed;
  }

  StairOptions options;
  StairForm form;
  StairPhases phases;
  Teuchos::ParameterList figures;
  Iteration iteration;
  std::optional<Iteration> transposed;
  StairPolynomial polynomial;
  bool symmetric = false;
  bool positiveDefinite = false;
};

template <class MatrixType>
Stair<MatrixType>::Stair(const Teuchos::RCP<const MatrixType>& A) : Base(stairParameters(), A) {}

template <class MatrixType>
Stair<MatrixType>::~Stair() = default;

template <class MatrixType>
void Stair<MatrixType>::checkSettings(const Settings& settings) const {
  [[maybe_unused]] const StairOptions consistent(settings);
}

template <class MatrixType>
Teuchos::RCP<const typename Stair<MatrixType>::Base::map_type> Stair<MatrixType>::chooseRowMap()
    const {
  const int blockSize = StairOptions(this->settings()).blockSize;
  const auto rowMap = this->getMatrix()->getRowMap();
  if (blockSize == 0) return rowMap;
  return RowMaps<typename Base::map_type>::inOrder(
      rowMap, [&](long long place) { return (place + blockSize - 1) / blockSize * blockSize; });
}

template <class MatrixType>
void Stair<MatrixType>::analyse(const Local& A) {
  state_.reset();
  state_ = std::make_unique<State>(StairOptions(this->settings()), *this->workingMatrix(), A);
}

template <class MatrixType>
void Stair<MatrixType>::factor(const Local& A) {
  State& state = *state_;
  auto& splitting = state.iteration.splitting();
  state.transposed.reset();
  state.symmetric = isSymmetric(A.hostRows, A);
  const bool positivePivots = splitting.factor(A, state.symmetric);
  state.positiveDefinite = state.symmetric && positivePivots && state.form.keepsSymmetry();

  // Without E, the symmetric type inverts A + L D^{-1} L^T, which is at least A.
  const SpectrumSource spectrum{
      [&](int steps) { return state.iteration.estimateSpectrum(state.form, A, steps); },
      state.positiveDefinite,
      state.positiveDefinite && state.form.type == StairType::symmetric &&
          !splitting.couplesWithinPhases()};
  state.polynomial = choosePolynomial(state.options, spectrum);
}

template <class MatrixType>
void Stair<MatrixType>::applyToColumn(const ConstVector& x, const Vector& y, bool transpose) const {
  State& state = *state_;
  if (transpose) {
    state.transposedIteration(this->workingMatrix())
        .apply(state.form.transposed(), state.polynomial, x, y);
  } else {
    state.iteration.apply(state.form, state.polynomial, x, y);
  }
}

template <class MatrixType>
void Stair<MatrixType>::report(Summary& summary) const {
  const State& state = *state_;
  summary.settings.resolve(StairKeys::type, state.form.type);
  summary.settings.resolve(StairKeys::steps, sizeOf(state.polynomial.steps));
  summary.settings.resolve(StairKeys::polynomial, state.polynomial.kind);
  summary.settings.resolve(StairKeys::h, state.polynomial.h);
  summary.details = state.figures;
  if (state.polynomial.kind == PolynomialKind::chebyshev) {
    summary.details.set("chebyshev_top", state.polynomial.top);
  }
  summary.localBytes = state.phases.bytes() + state.iteration.bytes() +
                       (state.transposed ? state.transposed->bytes() : 0);
  summary.positiveDefinite = state.positiveDefinite;
}

#define BATHMOS_INSTANTIATE(MatrixType) template class Stair<MatrixType>;
BATHMOS_FOR_EACH_MATRIX(BATHMOS_INSTANTIATE)

}  // namespace Bathmos
