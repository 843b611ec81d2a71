#include <Bathmos_Interpreter.hpp>

#include <Bathmos_Errors.hpp>
#include <Bathmos_TimeLimit.hpp>

#include <mpi.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstdlib>

namespace Bathmos::Details {

namespace py = pybind11;

void requireMpi() {
  int ended = 0;
  MPI_Finalized(&ended);
  if (ended != 0)
    throw std::runtime_error("MPI has been finalised, and Bathmos cannot work without it");
}

// MPI leaves variables in the environment that would make a child mpirun take itself for a rank.
// NOLINTBEGIN(concurrency-mt-unsafe): Python's other threads wait
void startMpi() {
  requireMpi();
  int started = 0;
  MPI_Initialized(&started);
  if (started != 0) return;
  std::vector<std::string> before;
  for (char** variable = environ; *variable != nullptr; ++variable) before.emplace_back(*variable);
  std::array<struct sigaction, NSIG> handlers{};
  for (int signal = 1; signal < NSIG; ++signal) sigaction(signal, nullptr, &handlers[signal]);
  setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);  // or Open MPI forks a daemon
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &provided);
  for (int signal = 1; signal < NSIG; ++signal) sigaction(signal, &handlers[signal], nullptr);
  clearenv();
  for (const std::string& variable : before) {
    const std::size_t equals = variable.find('=');
    setenv(variable.substr(0, equals).c_str(), variable.substr(equals + 1).c_str(), 1);
  }
  std::atexit([] {
    int ended = 0;
    MPI_Finalized(&ended);
    if (ended == 0) MPI_Finalize();
  });
}
// NOLINTEND(concurrency-mt-unsafe)

Turn::Turn() {
  static std::recursive_mutex mutex;
  lock_ = std::unique_lock(mutex, std::try_to_lock);
  if (lock_.owns_lock()) return;
  const py::gil_scoped_release released;
  lock_.lock();
}

void Interruptible::callBack(const std::function<void()>& withTheGil) {
  if (raised_) return;
  const py::gil_scoped_acquire acquired;
  try {
    withTheGil();
  } catch (...) {
    raised_ = std::current_exception();
  }
}

void Interruptible::run(const std::function<bool()>& work) {
  constexpr double secondsBetweenLooks = 0.05;  // a busy thread keeps the GIL for a tenth of that
  WallClock sinceLook;
  const TimeLimit limit(std::function([&] {
    if (sinceLook.seconds() > secondsBetweenLooks) {
      callBack([] {
        if (PyErr_CheckSignals() != 0) throw py::error_already_set();
      });
      sinceLook = {};
    }
    return raised_ != nullptr;
  }));
  bool cutShort = true;
  try {
    const py::gil_scoped_release released;
    cutShort = work();
  } catch (const SetupError& error) {
    if (error.cause() != Cause::timeLimit && !raised_) throw;
  }
  if (raised_) std::rethrow_exception(raised_);
  if (!cutShort) return;
  PyErr_SetNone(PyExc_KeyboardInterrupt);
  throw py::error_already_set();
}

}  // namespace Bathmos::Details
