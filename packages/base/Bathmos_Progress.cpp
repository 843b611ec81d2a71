#include <Bathmos_Progress.hpp>

#include <utility>

namespace Bathmos::Details {
namespace {

thread_local ProgressListener currentListener;
thread_local std::string subjects;

}  // namespace

void listenToProgress(ProgressListener listener) { currentListener = std::move(listener); }

void announce(const std::string& activity) {
  if (currentListener) currentListener(subjects + activity);
}

Subject::Subject(const std::string& name) : outerLength_(subjects.size()) {
  subjects += name + ": ";
}

Subject::~Subject() { subjects.resize(outerLength_); }

}  // namespace Bathmos::Details
