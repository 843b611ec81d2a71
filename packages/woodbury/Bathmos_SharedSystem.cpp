#include <Bathmos_SharedSystem.hpp>

#include <Bathmos_Arrays.hpp>
#include <Bathmos_Mail.hpp>

#include <Teuchos_CommHelpers.hpp>

namespace Bathmos::Details {
namespace {

std::vector<Element> gathered(const Teuchos::RCP<const Comm>& comm,
                              const std::vector<Element>& elements, int numSolvers) {
  std::vector<double> message;
  for (const auto& [variables, matrix] : elements) {
    appendList(message, variables);
    message.insert(message.end(), matrix.values().begin(), matrix.values().end());
  }
  Mail outgoing;
  for (int rank = 0; rank < numSolvers && !message.empty(); ++rank) outgoing[rank] = message;

  std::vector<Element> all;
  for (const auto& delivery : deliver(comm, outgoing)) {
    for (MailReader reader(delivery.second); !reader.done();) {
      Element element{reader.list(), {}};
      element.matrix = DenseMatrix(sizeOf(element.variables), sizeOf(element.variables));
      reader.read(element.matrix.column(0), element.matrix.values().size());
      all.push_back(std::move(element));
    }
  }
  return all;
}

Triplets tripletsOf(const std::vector<Element>& elements, bool symmetric) {
  Triplets triplets;
  for (const auto& [variables, matrix] : elements) {
    for (int j = 0; j < sizeOf(variables); ++j) {
      for (int i = symmetric ? j : 0; i < sizeOf(variables); ++i)
        triplets.add(variables[i], variables[j], matrix(i, j));
    }
  }
  return triplets;
}

/// The system factored whole, on rank 0 or on every rank.
class GatheredSystem final : public SharedSystem {
 public:
  GatheredSystem(const Teuchos::RCP<const Comm>& comm, const std::vector<Element>& elements,
                 int order, bool symmetric, bool everywhere)
      : comm_(comm), everywhere_(everywhere), share_(order) {
    std::vector<Element> all = gathered(comm, elements, everywhere ? comm->getSize() : 1);
    failTogether(*comm, [&] { solver_.emplace(std::move(all), order, symmetric); });
  }

  void solve(std::vector<double>& x, bool transpose) const override {
    if (x.empty()) return;
    share_ = x;
    if (everywhere_) {
      Teuchos::reduceAll(*comm_, Teuchos::REDUCE_SUM, sizeOf(x), share_.data(), x.data());
    } else {
      Teuchos::reduce(share_.data(), x.data(), sizeOf(x), Teuchos::REDUCE_SUM, 0, *comm_);
    }
    solver_->eliminate(x, transpose);
    solver_->substitute(x, transpose);
    if (!everywhere_) Teuchos::broadcast(*comm_, 0, sizeOf(x), x.data());
  }

  bool positiveDefinite() const override { return solver_->positiveDefinite(); }
  std::size_t bytes() const override { return solver_->bytes() + bytesOf(share_); }

 private:
  Teuchos::RCP<const Comm> comm_;
  bool everywhere_;
  std::optional<FrontalSolver> solver_;  ///< empty of fronts on a rank that does not solve
  mutable std::vector<double> share_;
};

}  // namespace

std::unique_ptr<SharedSystem> SharedSystem::create(const Teuchos::RCP<const Comm>& comm,
                                                   const std::vector<Element>& elements, int order,
                                                   bool symmetric, Placement placement) {
  if (placement == Placement::distributed && order > 0)
    return createMumpsSystem(comm, tripletsOf(elements, symmetric), order, symmetric,
                             singularCapacitance);
  return std::make_unique<GatheredSystem>(comm, elements, order, symmetric,
                                          placement == Placement::redundant);
}

Placement SharedSystem::bestPlacement(int numRanks, int order) {
  constexpr int fewRanks = 8;
  constexpr int smallOrder = 10000;
  if (numRanks <= fewRanks) return Placement::redundant;
  return order > smallOrder && builtWithMumps() ? Placement::distributed : Placement::root;
}

}  // namespace Bathmos::Details
