#include <Bathmos_OwnComm.hpp>

#include <Teuchos_DefaultMpiComm.hpp>

#include <memory>

namespace Bathmos::Details {
namespace {

/// An attribute of both communicators. The duplicate's own does not keep it alive.
struct Duplicate {
  Teuchos::RCP<const Comm> comm;
  int ranksOnThisMachine;
};

int attributeKey() {
  static const int key = [] {
    const auto release = [](MPI_Comm /*comm*/, int /*key*/, void* attribute, void* /*extra*/) {
      delete static_cast<Duplicate*>(attribute);
      return int{MPI_SUCCESS};
    };
    int made = MPI_KEYVAL_INVALID;
    MPI_Comm_create_keyval(MPI_COMM_NULL_COPY_FN, release, &made, nullptr);
    return made;
  }();
  return key;
}

int countRanksOnThisMachine(MPI_Comm comm) {
  MPI_Comm machine = MPI_COMM_NULL;
  MPI_Comm_split_type(comm, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
  int ranks = 1;
  MPI_Comm_size(machine, &ranks);
  MPI_Comm_free(&machine);
  return ranks;
}

const Duplicate& duplicateOf(const Comm& comm) {
  MPI_Comm given = Teuchos::getRawMpiComm(comm);
  void* attribute = nullptr;
  int found = 0;
  MPI_Comm_get_attr(given, attributeKey(), &attribute, &found);
  if (found != 0) return *static_cast<const Duplicate*>(attribute);

  MPI_Comm own = MPI_COMM_NULL;
  MPI_Comm_dup(given, &own);
  auto* const duplicate = new Duplicate{
      Teuchos::rcp(
          new Teuchos::MpiComm<int>(Teuchos::opaqueWrapper(own, Teuchos::details::safeCommFree))),
      countRanksOnThisMachine(own)};
  MPI_Comm_set_attr(given, attributeKey(), duplicate);
  MPI_Comm_set_attr(own, attributeKey(),
                    new Duplicate{duplicate->comm.create_weak(), duplicate->ranksOnThisMachine});
  return *duplicate;
}

}  // namespace

Teuchos::RCP<const Comm> ownComm(const Teuchos::RCP<const Comm>& comm) {
  return comm->getSize() == 1 ? comm : duplicateOf(*comm).comm.create_strong();
}

Teuchos::RCP<const Comm> selfComm() {
  return Teuchos::rcp(new Teuchos::MpiComm<int>(MPI_COMM_SELF));
}

int ranksOnThisMachine(const Teuchos::RCP<const Comm>& comm) {
  return comm->getSize() == 1 ? 1 : duplicateOf(*comm).ranksOnThisMachine;
}

}  // namespace Bathmos::Details
