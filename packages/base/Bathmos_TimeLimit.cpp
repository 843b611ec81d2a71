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

TimeLimit::~TimeLimit() { current = outer_; }

bool TimeLimit::isSet() { return current != nullptr; }

bool TimeLimit::hasPassed() { return isSet() && current->stopwatch_.seconds() > current->seconds_; }

void TimeLimit::enforce() {
  if (hasPassed()) throw SetupError(Cause::timeLimit, message());
}

std::string TimeLimit::message() {
  return concat("the time budget of ", std::setprecision(3), current->seconds_, " s ran out");
}

}  // namespace Bathmos::Details
