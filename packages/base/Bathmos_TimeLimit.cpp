#include <Bathmos_TimeLimit.hpp>

#include <Bathmos_Errors.hpp>
#include <Bathmos_Text.hpp>

#include <iomanip>
#include <utility>

namespace Bathmos::Details {
namespace {

thread_local const TimeLimit* current = nullptr;

}  // namespace

TimeLimit::TimeLimit(double seconds) : seconds_(seconds), outer_(std::exchange(current, this)) {}

TimeLimit::TimeLimit(std::function<bool()> isInterrupted)
    : seconds_(0), isInterrupted_(std::move(isInterrupted)), outer_(std::exchange(current, this)) {}

TimeLimit::~TimeLimit() { current = outer_; }

bool TimeLimit::isSet() { return current != nullptr; }

bool TimeLimit::hasPassed() {
  if (!isSet()) return false;
  return current->isInterrupted_ ? current->isInterrupted_()
                                 : current->clock_.seconds() > current->seconds_;
}

void TimeLimit::enforce() {
  if (hasPassed()) throw SetupError(Cause::timeLimit, message());
}

void TimeLimit::enforceAfter(double seconds) {
  enforce();
  if (isSet() && !current->isInterrupted_ &&
      current->clock_.seconds() + seconds > current->seconds_)
    throw SetupError(Cause::timeLimit, concat("the time budget of ", std::setprecision(3),
                                              current->seconds_, " s would run out"));
}

std::string TimeLimit::message() {
  if (current->isInterrupted_) return "it was interrupted";
  return concat("the time budget of ", std::setprecision(3), current->seconds_, " s ran out");
}

}  // namespace Bathmos::Details
