#pragma once

#include <Bathmos_Collectives.hpp>
#include <Bathmos_Range.hpp>

#include <Teuchos_DefaultMpiComm.hpp>

namespace Bathmos::Details {

/// MPI's messages along the edges of an assembly tree, tagged by the child. A rank waits only for
/// fronts that the schedule has before its own, so none waits for ever.
class TreeMessages {
 public:
  explicit TreeMessages(const Comm& comm) {
    if (comm.getSize() == 1) return;
    comm_ = Teuchos::getRawMpiComm(comm);
    int* largest = nullptr;
    int found = 0;
    MPI_Comm_get_attr(MPI_COMM_WORLD, MPI_TAG_UB, static_cast<void*>(&largest), &found);
    tags_ = *largest;
  }

  /// The items must last until finish().
  template <class Items>
  void send(const Items& items, int child, int rank) {
    MPI_Isend(items.data(), sizeOf(items), typeOf(items.data()), rank, child % tags_, comm_,
              &requests_.emplace_back());
  }

  template <class Items>
  void receive(Items& items, int child, int rank) const {
    MPI_Recv(items.data(), sizeOf(items), typeOf(items.data()), rank, child % tags_, comm_,
             MPI_STATUS_IGNORE);
  }

  void finish() {
    if (!requests_.empty()) MPI_Waitall(sizeOf(requests_), requests_.data(), MPI_STATUSES_IGNORE);
    requests_.clear();
  }

  /// Collective.
  template <class Items>
  void sum(Items& items) const {
    if (comm_ != MPI_COMM_NULL)
      MPI_Allreduce(MPI_IN_PLACE, items.data(), sizeOf(items), typeOf(items.data()), MPI_SUM,
                    comm_);
  }

 private:
  static MPI_Datatype typeOf(const int* /*items*/) { return MPI_INT; }
  static MPI_Datatype typeOf(const float* /*items*/) { return MPI_FLOAT; }
  static MPI_Datatype typeOf(const double* /*items*/) { return MPI_DOUBLE; }

  MPI_Comm comm_ = MPI_COMM_NULL;
  int tags_ = 1;
  std::vector<MPI_Request> requests_;
};

}  // namespace Bathmos::Details
