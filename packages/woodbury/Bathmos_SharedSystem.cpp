#include <Bathmos_SharedSystem.hpp>

#include <Bathmos_Arrays.hpp>
#include <Bathmos_Mail.hpp>
#include <Bathmos_MumpsFactors.hpp>
#include <Bathmos_Text.hpp>

#include <Teuchos_CommHelpers.hpp>

namespace Bathmos::Details {
namespace {

constexpr int largestOnEveryRank = 50000;

template <class Scalar>
std::vector<Element<Scalar>> gathered(const Teuchos::RCP<const Comm>& comm,
                                      const std::vector<Element<Scalar>>& elements,
                                      int numSolvers) {
  std::vector<Scalar> message;
  for (const auto& [variables, matrix] : elements) {
    appendList(message, variables);
    message.insert(message.end(), matrix.values().begin(), matrix.values().end());
  }
  Mail<Scalar> outgoing;
  for (int rank = 0; rank < numSolvers && !message.empty(); ++rank) outgoing[rank] = message;

  std::vector<Element<Scalar>> all;
  for (const auto& delivery : deliver(comm, outgoing)) {
    for (MailReader reader(delivery.second); !reader.done();) {
      Element<Scalar> element{reader.list(), {}};
      element.matrix =
          BasicDenseMatrix<Scalar>(sizeOf(element.variables), sizeOf(element.variables));
      reader.read(element.matrix.column(0), element.matrix.values().size());
      all.push_back(std::move(element));
    }
  }
  return all;
}

/// The system factored whole, on rank 0 or on every rank.
template <class Scalar>
class GatheredSystem final : public SharedSystem<Scalar> {
 public:
  GatheredSystem(const Teuchos::RCP<const Comm>& comm, const std::vector<Element<Scalar>>& elements,
                 int order, bool symmetric, bool everywhere)
      : comm_(comm), everywhere_(everywhere), share_(order) {
    std::vector<Element<Scalar>> all = gathered(comm, elements, everywhere ? comm->getSize() : 1);
    failTogether(*comm, [&] { solver_.emplace(std::move(all), order, symmetric); });
  }

  void solve(std::vector<Scalar>& x, bool transpose) const override {
    if (x.empty()) return;
    share_ = x;
    Teuchos::reduceAll(*comm_, Teuchos::REDUCE_SUM, sizeOf(x), share_.data(), x.data());
    solver_->eliminate(x, transpose);
    solver_->substitute(x, transpose);
    if (!everywhere_) Teuchos::broadcast(*comm_, 0, sizeOf(x), x.data());
  }

  bool positiveDefinite() const override { return solver_->positiveDefinite(); }
  std::size_t bytes() const override { return solver_->bytes() + bytesOf(share_); }

 private:
  Teuchos::RCP<const Comm> comm_;
  bool everywhere_;
  std::optional<FrontalSolver<Scalar>> solver_;  ///< empty of fronts on a rank that does not solve
  mutable std::vector<Scalar> share_;
};

}  // namespace

template <class Scalar>
auto SharedSystem<Scalar>::create(const Teuchos::RCP<const Comm>& comm, const Elements& elements,
                                  int order, bool symmetric, Placement placement,
                                  const Distributor& distribute) -> std::unique_ptr<SharedSystem> {
  if (placement == Placement::distributed && order > 0) return distribute(elements, order);
  if (placement == Placement::redundant && order > largestOnEveryRank) {
    throw SetupError(Cause::tooLarge,
                     concat("every rank would factor a capacitance system of order ", order,
                            ", and the most is ", largestOnEveryRank),
                     "solve it distributed, or on two levels");
  }
  return std::make_unique<GatheredSystem<Scalar>>(comm, elements, order, symmetric,
                                                  placement == Placement::redundant);
}

Placement bestExactPlacement(int numRanks, int order) {
  constexpr int fewRanks = 8;
  constexpr int smallOrder = 10000;
  if (numRanks <= fewRanks && order <= largestOnEveryRank) return Placement::redundant;
  return order > smallOrder && builtWithMumps() ? Placement::distributed : Placement::root;
}

template class SharedSystem<float>;
template class SharedSystem<double>;

}  // namespace Bathmos::Details
