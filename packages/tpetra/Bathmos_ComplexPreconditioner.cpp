#include <Bathmos_Instantiation.hpp>
#include <Bathmos_Method.hpp>
#include <Bathmos_Preconditioner.hpp>
#include <Bathmos_RealForm.hpp>

namespace Bathmos::Details {

/// y = a x + b y, or the same with the conjugate of x, on complex numbers that are stored as pairs.
template <class Real, class Device>
void combinePairs(std::complex<Real> a, const Array<const Real, Device>& x, bool conjugate,
                  std::complex<Real> b, const Array<Real, Device>& y) {
  using Number = Kokkos::complex<Real>;
  const Number ofX(a.real(), a.imag());
  const Number ofY(b.real(), b.imag());
  forEach<Device>(
      "Bathmos::combine pairs", {0, sizeOf(y) / 2}, BATHMOS_LAMBDA(int k) {
        Number sum = ofX * Number(x(2 * k), conjugate ? -x(2 * k + 1) : x(2 * k + 1));
        if (ofY != Number(0)) sum += ofY * Number(y(2 * k), y(2 * k + 1));
        y(2 * k) = sum.real();
        y(2 * k + 1) = sum.imag();
      });
}

template <class MatrixType>
struct Preconditioner<MatrixType, true>::State {
  using Form = RealForm<MatrixType>;

  struct OnRealForm final : Preconditioner<typename Form::Matrix> {
    OnRealForm(const ParameterTable& table, RealTrial trial)
        : Preconditioner<typename Form::Matrix>(table, Teuchos::null, trial) {}
  };

  State(const Settings& settings, RealTrial trial) : M(settings.table(), trial) {
    M.setParameters(Form::keysOf(settings.list()));
  }

  OnRealForm M;
  bool linear = false;
  std::optional<typename Form::Vectors> in;
  std::optional<typename Form::Vectors> out;
};

template <class MatrixType>
Preconditioner<MatrixType, true>::Preconditioner(const ParameterTable& table,
                                                 const Teuchos::RCP<const MatrixType>& A,
                                                 RealTrial trial)
    : LifeCycle<MatrixType>(table, A), trial_(trial) {}

template <class MatrixType>
Preconditioner<MatrixType, true>::~Preconditioner() = default;

template <class MatrixType>
void Preconditioner<MatrixType, true>::checkSettings(const Settings& settings) const {
  makeMethod<typename TypesOf<MatrixType>::Real, typename TypesOf<MatrixType>::Device>(
      settings.table().method, settings.list());
}

/// The real form decides for itself.
template <class MatrixType>
bool Preconditioner<MatrixType, true>::keepsAnalysisFor(const MatrixType& /*A*/) const {
  return true;
}

template <class MatrixType>
void Preconditioner<MatrixType, true>::takeGraph() {
  state_ = std::make_unique<State>(this->settings(), trial_);
}

template <class MatrixType>
void Preconditioner<MatrixType, true>::takeValues() {
  state_->M.replaceMatrix(State::Form::matrixOf(*this->getMatrix()));
  state_->M.compute();
  state_->linear = summaryOf(state_->M).complexLinear;
  state_->in.reset();
}

/// Where the real operator M does not commute with i, its part that does is applied: (M x - i M i
/// x) / 2.
template <class MatrixType>
void Preconditioner<MatrixType, true>::multiply(const multivector_type& X, multivector_type& Y,
                                                Teuchos::ETransp mode, scalar_type alpha,
                                                scalar_type beta) const {
  using namespace Tpetra::Access;
  using Form = typename State::Form;
  constexpr auto combine = combinePairs<typename Form::Real, typename TypesOf<MatrixType>::Device>;
  State& state = *state_;
  const std::size_t copies = state.linear ? 1 : 2;
  const std::size_t width = copies * X.getNumVectors();
  if (!state.in || state.in->getNumVectors() != width) {
    state.in.emplace(state.M.getDomainMap(), width);
    state.out.emplace(state.M.getDomainMap(), width);
  }
  const bool conjugate = mode == Teuchos::TRANS;
  const auto turnOf = [&](std::size_t k) {
    return k % copies == 0 ? scalar_type(1) : scalar_type(0, 1);
  };
  for (std::size_t k = 0; k < width; ++k)
    combine(turnOf(k), Form::numbersOf(X, k / copies, ReadOnly), conjugate, 0,
            columnOf(*state.in, k, ReadWrite));
  state.M.apply(*state.in, *state.out, mode == Teuchos::NO_TRANS ? mode : Teuchos::TRANS);
  for (std::size_t k = 0; k < width; ++k) {
    const scalar_type back = (conjugate ? turnOf(k) : std::conj(turnOf(k))) / scalar_type(copies);
    combine(alpha * back, columnOf(*state.out, k, ReadOnly), conjugate, k % copies == 0 ? beta : 1,
            Form::numbersOf(Y, k / copies, ReadWrite));
  }
}

template <class MatrixType>
void Preconditioner<MatrixType, true>::summarise(Summary& summary) const {
  summary = summaryOf(state_->M);
}

#define BATHMOS_INSTANTIATE(MatrixType) template class Preconditioner<MatrixType, true>;
BATHMOS_FOR_EACH_COMPLEX_MATRIX(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
