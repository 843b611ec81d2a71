#include <Bathmos_InnerFactors.hpp>

#include <Bathmos_BlockSolver.hpp>
#include <Bathmos_IncompleteLu.hpp>
#include <Bathmos_Instantiation.hpp>
#include <Bathmos_MinimumDegree.hpp>

namespace Bathmos::Details {
namespace {

template <class Scalar, class Device>
class FactorsOfRows final : public InnerFactors<Scalar, Device> {
 public:
  FactorsOfRows(const Overlap<Scalar>& A, const Stack& stack, const MultisplittingOptions& options)
      : stack_(stack),
        ilu_(stack.innerPattern(stack.matrix(A).graph(), options.inner).graph(), stack.start,
             levelsOfFill(stack, options)) {}

  void factor(const Overlap<Scalar>& A, const std::vector<double>& /*sizes*/) override {
    if (const auto place = ilu_.factor(stack_.matrix(A).rows(), false).failedRow)
      throw zeroPivot(A, stack_.rowOfPlace[*place]);
  }

  void relax(const std::vector<double>& omegas) override {
    ilu_.scaleInverse(stack_.start, omegas);
  }

  void solve(const Array<const Scalar, Device>& b, const Array<Scalar, Device>& x,
             bool transpose) const override {
    ilu_.factors().solve(b, x, transpose);
  }

  std::size_t bytes() const override { return ilu_.bytes(); }

 private:
  const Stack& stack_;
  IncompleteLu<Scalar, Device> ilu_;
};

}  // namespace

std::vector<int> levelsOfFill(const Stack& stack, const MultisplittingOptions& options) {
  std::vector<int> levels(stack.numParts(),
                          options.inner == InnerSplitting::exact ? completeFill : 0);
  if (options.inner != InnerSplitting::ilu && options.inner != InnerSplitting::blockIlu)
    return levels;
  for (int part = 0; part < stack.numParts(); ++part)
    levels[part] = static_cast<int>(options.levelsOfFill(stack.number[part]));
  return levels;
}

template <class Scalar, class Device>
std::unique_ptr<InnerFactors<Scalar, Device>> factorsOfRows(const Overlap<Scalar>& A, Stack& stack,
                                                            const MultisplittingOptions& options) {
  std::unique_ptr<InnerFactors<Scalar, Device>> factors;
  failTogether(*A.comm, [&] {
    if (options.inner == InnerSplitting::exact)
      stack.reorder(minimumDegreeOrder(stack.matrix(A).graph()));
    factors = std::make_unique<FactorsOfRows<Scalar, Device>>(A, stack, options);
  });
  return factors;
}

#define BATHMOS_INSTANTIATE(Scalar, Device)                             \
  template std::unique_ptr<InnerFactors<Scalar, Device>> factorsOfRows( \
      const Overlap<Scalar>&, Stack&, const MultisplittingOptions&);
BATHMOS_FOR_EACH_SCALAR_AND_DEVICE(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
