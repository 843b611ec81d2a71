#pragma once

#include <utility>

namespace Bathmos::Details {

/// Does something when its scope is left, in whichever way.
template <class Action>
class AtExit {
 public:
  explicit AtExit(Action action) : action_(std::move(action)) {}
  AtExit(const AtExit&) = delete;
  AtExit& operator=(const AtExit&) = delete;
  ~AtExit() { action_(); }

 private:
  Action action_;
};

}  // namespace Bathmos::Details
