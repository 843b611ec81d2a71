#include <Bathmos_ComplexForm.hpp>
#include <Bathmos_Instantiation.hpp>
#include <Bathmos_RowTraffic.hpp>
#include <Bathmos_Step.hpp>
#include <Bathmos_VectorKernels.hpp>

namespace Bathmos::Details {
namespace {

/// Applies a real operator to the real and the imaginary parts, as two columns of one panel,
/// and multiplies the result by 1 - i turn.
template <class Scalar, class Device>
class StandInStep final : public Step<Scalar, Device> {
  using Base = Step<Scalar, Device>;

 public:
  StandInStep(int numPairs, Scalar turn) : numPairs_(numPairs), turn_(turn) {}

  void apply(typename Base::Input X, typename Base::Output Y, bool transpose) const override {
    const auto in = in_(numPairs_, 2 * X.numColumns);
    const auto out = out_(numPairs_, 2 * X.numColumns);
    forEach<Device>(
        "Bathmos::split pairs", {0, X.numRows}, BATHMOS_LAMBDA(int k) {
          for (int j = 0; j < X.numColumns; ++j)
            in.data[(2 * j + k % 2) * in.stride + k / 2] = X.data[j * X.stride + k];
        });
    this->inner().apply(in, out, transpose);
    const Scalar turn = transpose ? -turn_ : turn_;
    forEach<Device>(
        "Bathmos::join pairs", {0, Y.numRows}, BATHMOS_LAMBDA(int k) {
          for (int j = 0; j < Y.numColumns; ++j) {
            const auto part = [&](int which) {
              return out.data[(2 * j + which) * out.stride + k / 2];
            };
            Y.data[j * Y.stride + k] =
                k % 2 == 0 ? part(0) + turn * part(1) : part(1) - turn * part(0);
          }
        });
  }

  void amend(Findings& findings) const override {
    findings = {turn_ == 0 && findings.suitsCg && !findings.scales && !findings.exactRows};
  }

  std::size_t bytes() const override { return in_.bytes() + out_.bytes(); }

 private:
  int numPairs_;
  Scalar turn_;
  PanelRoom<Scalar, Device> in_;
  PanelRoom<Scalar, Device> out_;
};

}  // namespace

/// If A and B are symmetric and semidefinite, the eigenvalues of (1 - i) (A + B)^{-1} (A + i B) lie
/// on the line from 1 - i to 1 + i. So do their conjugates, which the real form has too.
template <class Scalar, class Device>
Found<Scalar, Device> findRealStandIn(const ProfiledMatrix<Scalar, Device>& A) {
  constexpr double few = 0.1;
  if (!A.profile.complexForm()) return {};
  ComplexParts<Scalar> parts = complexPartsOf(A.hostRows, A);
  const Comm& comm = *A.comm;
  const auto isZero = [](Scalar value) { return value == 0; };
  const bool isReal =
      onEveryRank(comm, std::all_of(parts.imaginary.begin(), parts.imaginary.end(), isZero));
  if (!isReal && !isComplexSymmetric(parts)) return {};
  if (!isReal && !A.hints.edges &&
      MatrixProfile<Scalar>(parts.real.rows(), parts.where).shares().outweighed > few)
    return {};
  double trace = 0;
  for (int row = 0; row < parts.real.numRows(); ++row) {
    for (std::size_t k = parts.real.start[row]; k < parts.real.start[row + 1]; ++k)
      trace += parts.real.column[k] == row ? parts.imaginary[k] : 0;
  }
  const double sign = std::copysign(1, sumOverRanks(comm, trace));
  for (std::size_t k = 0; k < parts.imaginary.size(); ++k)
    parts.real.value[k] += sign * parts.imaginary[k];

  const int numPairs = parts.real.numRows();
  Found<Scalar, Device> found{{"a complex matrix, for which a real one stands in"}};
  found.matrix.emplace(localMatrixOf<Device>(std::move(parts.real), parts.where),
                       A.hints.withColumns([&](const double* column) {
                         std::vector<double> ofPairs(numPairs);
                         for (std::size_t k = 0; k < ofPairs.size(); ++k)
                           ofPairs[k] = column[2 * k];
                         return ofPairs;
                       }),
                       A.needs);
  if (!isReal && (A.profile.sizes().anyNegativeDiagonal || !found.matrix->profile.looksDefinite()))
    return {};
  found.matrix->needs.forCg = A.needs.forCg && isReal;
  found.matrix->needs.columns *= 2;
  found.isRough = true;
  found.step = std::make_unique<StandInStep<Scalar, Device>>(numPairs, isReal ? 0 : sign);
  return found;
}

#define BATHMOS_INSTANTIATE(Scalar, Device) \
  BATHMOS_INSTANTIATE_SEARCH(findRealStandIn, Scalar, Device)
BATHMOS_FOR_EACH_SCALAR_AND_DEVICE(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
