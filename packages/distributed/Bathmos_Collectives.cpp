#include <Bathmos_Collectives.hpp>

#include <Bathmos_Arrays.hpp>
#include <Bathmos_Errors.hpp>
#include <Bathmos_Text.hpp>

#include <Teuchos_CommHelpers.hpp>

#include <new>
#include <numeric>

namespace Bathmos::Details {
namespace {

template <class T>
T reduced(const Comm& comm, Teuchos::EReductionType operation, T value) {
  T result{};
  Teuchos::reduceAll(comm, operation, 1, &value, &result);
  return result;
}

template <class T>
void reduceInPlace(const Comm& comm, Teuchos::EReductionType operation, std::vector<T>& values) {
  if (values.empty()) return;
  const std::vector<T> local = values;
  Teuchos::reduceAll(comm, operation, static_cast<int>(local.size()), local.data(), values.data());
}

template <class Container>
void broadcastContainer(const Comm& comm, Container& items, int root) {
  auto size = static_cast<long long>(items.size());
  broadcast(comm, size, root);
  items.resize(size);
  if (size > 0) Teuchos::broadcast(comm, root, static_cast<int>(size), items.data());
}

}  // namespace

void failTogether(const Comm& comm, const std::function<void()>& localWork) {
  std::optional<SetupError> failure;
  try {
    localWork();
  } catch (const SetupError& error) {
    failure = error;
  } catch (const InputError& error) {
    failure.emplace(Cause::badInput, error.what());
  } catch (const std::bad_alloc&) {
    failure.emplace(Cause::tooLarge, concat("rank ", comm.getRank(), " ran out of memory"));
  } catch (const std::exception& error) {
    failure.emplace(Cause::other, causeIn(error.what()));
  }
  const int culprit = reduced(comm, Teuchos::REDUCE_MIN, failure ? comm.getRank() : comm.getSize());
  if (culprit == comm.getSize()) return;

  if (!failure) failure.emplace(Cause::none, "");
  auto cause = static_cast<long long>(failure->cause());
  std::string fault = failure->fault();
  std::string advice = failure->advice();
  broadcast(comm, cause, culprit);
  broadcast(comm, fault, culprit);
  broadcast(comm, advice, culprit);
  if (static_cast<Cause>(cause) == Cause::badInput) throw InputError(fault);
  throw SetupError(static_cast<Cause>(cause), fault, advice);
}

void onRoot(const Comm& comm, const std::function<void()>& work) {
  failTogether(comm, [&] {
    if (comm.getRank() == 0) work();
  });
}

double sumOverRanks(const Comm& comm, double value) {
  return reduced(comm, Teuchos::REDUCE_SUM, value);
}

long long sumOverRanks(const Comm& comm, long long value) {
  return reduced(comm, Teuchos::REDUCE_SUM, value);
}

void sumOverRanks(const Comm& comm, std::vector<double>& values) {
  reduceInPlace(comm, Teuchos::REDUCE_SUM, values);
}

long long sumOverLowerRanks(const Comm& comm, long long value) {
  long long inclusive = 0;
  Teuchos::scan(comm, Teuchos::REDUCE_SUM, 1, &value, &inclusive);
  return inclusive - value;
}

double minOverRanks(const Comm& comm, double value) { return -maxOverRanks(comm, -value); }

double maxOverRanks(const Comm& comm, double value) {
  return reduced(comm, Teuchos::REDUCE_MAX, value);
}

int maxOverRanks(const Comm& comm, int value) { return reduced(comm, Teuchos::REDUCE_MAX, value); }

void maxOverRanks(const Comm& comm, std::vector<int>& values) {
  reduceInPlace(comm, Teuchos::REDUCE_MAX, values);
}

void maxOverRanks(const Comm& comm, std::vector<double>& values) {
  reduceInPlace(comm, Teuchos::REDUCE_MAX, values);
}

std::vector<long long> fromAllRanks(const Comm& comm, long long value) {
  std::vector<long long> values(comm.getSize());
  Teuchos::gatherAll(comm, 1, &value, comm.getSize(), values.data());
  return values;
}

std::vector<int> gatheredOnAllRanks(const Comm& comm, std::vector<int> own) {
  if (comm.getSize() == 1) return own;
  const std::vector<long long> counts = fromAllRanks(comm, sizeOf(own));
  auto all = longVector<int>(std::accumulate(counts.begin(), counts.end(), 0LL));
  int* part = all.data();
  for (int rank = 0; rank < comm.getSize(); part += counts[rank++]) {
    if (rank == comm.getRank()) std::copy(own.begin(), own.end(), part);
    if (counts[rank] > 0) Teuchos::broadcast(comm, rank, static_cast<int>(counts[rank]), part);
  }
  return all;
}

bool onAnyRank(const Comm& comm, bool condition) {
  return maxOverRanks(comm, condition ? 1 : 0) == 1;
}

bool onEveryRank(const Comm& comm, bool condition) { return !onAnyRank(comm, !condition); }

int rankWithMost(const Comm& comm, int value) {
  const bool most = value == maxOverRanks(comm, value);
  return maxOverRanks(comm, most ? comm.getRank() : 0);
}

void broadcast(const Comm& comm, std::string& text, int root) {
  broadcastContainer(comm, text, root);
}

void broadcast(const Comm& comm, std::vector<double>& values, int root) {
  broadcastContainer(comm, values, root);
}

void broadcast(const Comm& comm, long long& value, int root) {
  Teuchos::broadcast(comm, root, 1, &value);
}

}  // namespace Bathmos::Details
