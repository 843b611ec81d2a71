#pragma once

#include <Bathmos_Method.hpp>
#include <Bathmos_RowTraffic.hpp>
#include <Bathmos_SharedSystem.hpp>

namespace Bathmos::Details {

/// The system as a sparse matrix, in equal runs of rows on all ranks, under an inner solver that
/// works in Scalar.
template <class Entry, class Scalar, class Device>
class DistributedSystem final : public SharedSystem<Entry> {
 public:
  DistributedSystem(const Teuchos::RCP<const Comm>& comm,
                    const std::vector<Element<Entry>>& elements, int order,
                    const InnerSolver<Scalar, Device>& solver) {
    const int run = (order + comm->getSize() - 1) / comm->getSize();
    Columns columns(*comm, std::clamp(order - run * comm->getRank(), 0, run));
    for (const Element<Entry>& element : elements) {
      for (const int v : element.variables) placeOf_[v] = columns.numberOf({v / run, v % run});
    }
    halo_.emplace(comm, columns.ghosts());
    values_.resize(columns.size());
    in_ = allocate<Scalar, Device>("Bathmos::capacitance input", columns.numOwned());
    out_ = allocate<Scalar, Device>("Bathmos::capacitance output", columns.numOwned());
    auto rows = addRowsToOwners(comm, halo_->ghosts, rowsOf(elements), columns);
    const ProfiledMatrix<Scalar, Device> S(
        localMatrixOf<Device>(std::move(rows), distributionInRuns(comm, columns)));
    try {
      method_ = solver.factored(S);
    } catch (const SetupError& error) {
      throw error.cause() == Cause::singularMatrix ? singularCapacitance() : error;
    }
    if (method_->summary().singular) throw singularCapacitance();
  }

  void solve(std::vector<Entry>& x, bool transpose) const override {
    std::fill(values_.begin(), values_.end(), Scalar(0));
    for (const auto& [variable, place] : placeOf_) values_[place] = x[variable];
    halo_->addToOwners(values_);
    const Array<Scalar, Kokkos::HostSpace> own(values_.data(), in_.size());
    Kokkos::deep_copy(in_, own);
    method_->apply(in_, out_, transpose);
    Kokkos::deep_copy(own, out_);
    values_.resize(own.size());
    values_ = halo_->withGhosts(std::move(values_));
    for (const auto& [variable, place] : placeOf_) x[variable] = values_[place];
  }

  bool positiveDefinite() const override { return method_->summary().positiveDefinite; }
  std::size_t bytes() const override {
    return method_->summary().localBytes + bytesOf(placeOf_, values_, in_, out_);
  }

 private:
  SparseMatrix<Scalar> rowsOf(const std::vector<Element<Entry>>& elements) const {
    std::vector<std::vector<std::pair<const Element<Entry>*, int>>> termsOfRow(values_.size());
    for (const Element<Entry>& element : elements) {
      for (int i = 0; i < sizeOf(element.variables); ++i)
        termsOfRow[placeOf_.at(element.variables[i])].emplace_back(&element, i);
    }
    SparseMatrix<Scalar> rows(sizeOf(values_));
    for (const auto& terms : termsOfRow) {
      for (const auto& [element, i] : terms) {
        for (int j = 0; j < sizeOf(element->variables); ++j)
          rows.add(placeOf_.at(element->variables[j]), element->matrix(i, j));
      }
      rows.closeRow();
    }
    return rows;
  }

  std::unordered_map<int, int>
      placeOf_;  ///< each variable of the elements, among the rows and the ghosts
  std::optional<Halo> halo_;
  std::unique_ptr<Method<Scalar, Device>> method_;
  mutable std::vector<Scalar> values_;
  Array<Scalar, Device> in_;
  Array<Scalar, Device> out_;
};

}  // namespace Bathmos::Details
