#pragma once

#include <functional>
#include <string>

namespace Bathmos::Details {

using ProgressListener = std::function<void(const std::string& activity)>;

/// Replaces the listener of this thread. There is none at first.
void listenToProgress(ProgressListener listener);

/// Tells the listener what long work is in hand.
void announce(const std::string& activity);

/// While it lives, its name stands before whatever this thread announces.
class Subject {
 public:
  explicit Subject(const std::string& name);
  Subject(const Subject&) = delete;
  Subject& operator=(const Subject&) = delete;
  ~Subject();

 private:
  std::size_t outerLength_;
};

}  // namespace Bathmos::Details
