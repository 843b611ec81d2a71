#pragma once

// How the library shares a process with Python's threads and signals, and with MPI.

#include <pybind11/pybind11.h>

#include <functional>
#include <memory>
#include <mutex>

namespace Bathmos::Details {

/// Throws once MPI has been finalised.
void requireMpi();

/// Starts MPI if nobody has, and leaves the environment and the signal handlers as they were.
void startMpi();

/// Trilinos is not safe for threads, so they take turns in it. Whoever waits lets go of the GIL.
class Turn {
 public:
  Turn();

 private:
  std::unique_lock<std::recursive_mutex> lock_;
};

struct DeleteInTurn {
  template <class T>
  void operator()(T* object) const {
    const Turn turn;
    delete object;
  }
};

template <class T>
using Held = std::unique_ptr<T, DeleteInTurn>;

/// Runs work without the GIL, and lets Python's signal handlers and callbacks end it. What they
/// raise is raised here, and on the other ranks a KeyboardInterrupt.
class Interruptible {
 public:
  /// `work` tells whether it was cut short.
  void run(const std::function<bool()>& work);

  /// From within the work.
  void callBack(const std::function<void()>& withTheGil);

 private:
  std::exception_ptr raised_;
};

}  // namespace Bathmos::Details
