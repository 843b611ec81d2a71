#include <Bathmos_Search.hpp>

#include <Bathmos_Text.hpp>

#include <algorithm>
#include <cmath>
#include <iomanip>

namespace Bathmos::Details {
namespace {

constexpr double usualDigits = 8;

/// Of a sure rival's work, what may be spent before it. Less than all, since the counts are rough.
constexpr double rent = 0.35;
/// A run that has used that up may still end, if the rest is no more than this share.
constexpr double lastStretch = 0.35;
/// A run that takes no more than this multiple of its promise shows nothing against its choice.
constexpr double keptPromise = 1.2;
/// A promise is seldom so good that a narrow lead should count.
constexpr double clearLead = 1.25;
/// The promised rate weighs as much as this share of the promised iterations, which bridges the
/// hump of CG and the plateau of GMRES.
constexpr double weightOfPromise = 0.1;
/// Before so many applies, and this share of those promised, a rate says nothing.
constexpr double fewestApplies = 8;
constexpr double plateau = 0.4;
/// Where all is this quick, a sure method comes first.
constexpr Work priceOfDoubt = 1e6;
constexpr double shortfallOfAStall = 25;
constexpr int mostTurns = 2;

/// The digits that the second half of a run has gained for each apply, by least squares.
double rateOf(const Course& course) {
  const std::size_t last = course.residuals.size() - 1;
  const std::size_t first = last / 2;
  double moment = 0;
  double spread = 0;
  for (std::size_t k = first; k <= last; ++k) {
    const double offset = static_cast<double>(k) - static_cast<double>(first + last) / 2;
    moment -= offset * std::log10(course.residuals[k]);
    spread += offset * offset;
  }
  return moment > 0 ? moment / spread * static_cast<double>(last) / course.applies : 0;
}

/// By how much the promises of others are raised, once one has fallen short so many times.
double doubtAfter(double times) { return std::sqrt(std::max(1.0, times)); }

}  // namespace

Search::Search(const Proposals& proposals, Work step) : step_(step) {
  for (const Proposal& proposal : proposals) add(proposal);
}

void Search::begin(double columns, double digits, LookCloser lookCloser) {
  columns_ = columns;
  digits_ = digits;
  lookCloser_ = std::move(lookCloser);
  spent_ = 0;
}

/// Each column takes one more apply for its verdict.
Work Search::expected(const Proposal& proposal) const {
  const double applies = columns_ * (1 + proposal.iterations * digits_ / usualDigits);
  return proposal.setUp + applies * (proposal.apply + step_) + (proposal.sure ? 0 : priceOfDoubt);
}

std::optional<int> Search::cheapest(const Cost& costOf, Work bound, Work forLooking) {
  for (;;) {
    std::optional<int> best;
    Work least = bound;
    for (int k = 0; k < static_cast<int>(entries_.size()); ++k) {
      const Entry& entry = entries_[k];
      if (k == current_ || entry.state == State::failed) continue;
      if (const Work cost = costOf(entry); cost < least) std::tie(best, least) = std::pair(k, cost);
    }
    if (!best || entries_[*best].closerLook == 0 || !lookCloser_) return best;
    if (entries_[*best].closerLook > forLooking) return std::nullopt;
    lookCloser_(*best, entries_[*best]);
  }
}

std::optional<int> Search::sureWithin(Work bound, Work forLooking) {
  return cheapest(
      [&](const Entry& entry) { return entry.sure ? costAsRival(entry, HUGE_VAL) : HUGE_VAL; },
      bound, forLooking);
}

Work Search::allowance() const {
  Work least = HUGE_VAL;
  for (const Entry& entry : entries_) {
    if (entry.sure && entry.state != State::failed && !entry.demoted)
      least = std::min(least, expected(entry));
  }
  return rent * least;
}

/// A look at a sure one may be in vain, so before any attempt it must promise a lead. One that is
/// not sure must be able to show its rate within the allowance.
Work Search::costAsRival(const Entry& entry, Work spent) const {
  if (entry.demoted || entry.state == State::crept || entry.turns >= mostTurns) return HUGE_VAL;
  if (entry.sure) return expected(entry) + (spent == 0 ? 2 * entry.closerLook : 0);
  if (entry.iterations > mostIterations_) return HUGE_VAL;
  const Work toShow = entry.setUp + 2 * fewestApplies * (entry.apply + step_);
  return entry.state == State::fresh && spent > 0 && spent + toShow > allowance() ? HUGE_VAL
                                                                                  : expected(entry);
}

bool Search::choose() {
  std::optional<int> best = std::exchange(next_, std::nullopt);
  if (!best && spent_ > 0) best = sureWithin(spent_ / rent);
  if (!best)
    best = cheapest([&](const Entry& entry) { return costAsRival(entry, spent_); }, HUGE_VAL);
  const auto asLastResort = [&](State state) {
    return cheapest(
        [&](const Entry& entry) {
          return (entry.state == State::crept) == (state == State::crept) ? expected(entry)
                                                                          : HUGE_VAL;
        },
        HUGE_VAL);
  };
  if (!best) best = asLastResort(State::fresh);
  if (!best) best = asLastResort(State::crept);
  if (!best && current_ >= 0 && isLastResort()) best = current_;
  if (!best) return false;
  current_ = *best;
  ++entries_[current_].turns;
  life_ = {};
  return true;
}

/// A method whose operator is larger than it foresaw has taken longer to make it, too. The others
/// have hardly foreseen more.
void Search::setUp(Work apply) {
  Entry& entry = entries_[current_];
  const double overrun =
      entry.sure || entry.apply == 0 ? 1 : std::clamp(apply / entry.apply, 1.0, 4.0);
  for (Entry& other : entries_) {
    if (other.sure || other.state != State::fresh || &other == &entry) continue;
    other.setUp *= doubtAfter(overrun);
    other.apply *= doubtAfter(overrun);
  }
  entry.setUp *= overrun;
  entry.apply = apply;
  spent_ += entry.setUp;
}

bool Search::goesOn(const Course& course) {
  const double least = *std::min_element(course.residuals.begin(), course.residuals.end());
  if (course.applies < 2 || least <= course.target || isLastResort()) return true;
  Entry& entry = entries_[current_];
  const double measured = rateOf(course);
  const double window = course.applies / 2;
  const double rate = (window * measured + weightOfPromise * usualDigits) /
                      (window + weightOfPromise * entry.iterations);
  const double toGo = std::log10(least / course.target) / rate;
  const Work rest =
      (course.columns * toGo + course.columnsToCome * (course.applies + toGo)) * iteration();
  const Work spent = spent_ + course.columns * course.applies * iteration();
  const double promised = entry.iterations * digits_ / usualDigits;
  const Work forLooking = spent - entry.setUp;
  const double shortfall = usualDigits / rate / entry.iterations;
  if (!entry.sure && (shortfall > keptPromise || course.applies > keptPromise * promised))
    next_ = sureWithin(std::min({spent / rent, rest / lastStretch, spent + rest}), forLooking);
  const Work bound = course.applies + toGo > mostIterations_ ? HUGE_VAL : rest;
  const auto costOf = [&](const Entry& rival) {
    if (rival.sure) return costAsRival(rival, spent);
    const double doubt = rival.state == State::fresh ? doubtAfter(shortfall) : 1;
    return entry.sure
               ? HUGE_VAL
               : clearLead * (rival.setUp + doubt * (costAsRival(rival, spent) - rival.setUp));
  };
  if (!next_ && course.applies >= std::max(fewestApplies, plateau * entry.iterations))
    next_ = cheapest(costOf, bound, forLooking);
  if (!next_) return true;
  entry.state = State::outrun;
  entry.iterations = usualDigits / std::clamp(measured, rate / 10, rate);
  disappoint(shortfall);
  log_.push_back(concat(entry.plan.type, " was left for ", entries_[*next_].plan.type, " after ",
                        course.applies, " applies, at a rate of ", std::setprecision(2),
                        std::pow(10, -measured)));
  return false;
}

/// A promise that a short trial bears out is believed. Any other rate must have been seen for a
/// while, and none counts before it has gained a digit.
bool Search::isConvinced(const Course& course) const {
  constexpr double fewest = 3;
  constexpr double aWhile = 30;
  constexpr double nearly = 0.6;
  constexpr double aDigit = 0.1;
  const double promised = current().iterations;
  if (course.applies < std::max(fewest, weightOfPromise * promised) ||
      course.residuals.back() > aDigit)
    return false;
  const double iterations = usualDigits / rateOf(course);
  return nearly * iterations <= promised ||
         (course.applies >= aWhile && iterations <= nearly * mostIterations_);
}

/// It sets up again after each such period, so only the last one counts.
void Search::served(double applies) {
  const double solves = std::max(1.0, applies / (1 + current().iterations));
  life_ = {applies * iteration() + current().setUp / 2, solves, 0, solves * usualDigits};
  if (!isLastResort()) entries_[current_].state = State::worked;
}

/// The matrix is harder than it looked, and was so to the others too.
void Search::disappoint(double times) {
  for (Entry& entry : entries_) {
    if (!entry.sure && entry.state == State::fresh) entry.iterations *= doubtAfter(times);
  }
}

void Search::ran(const Course& course) {
  const Work work = course.columns * (course.applies + 1) * iteration();
  spent_ += work;
  life_.work += work;
}

void Search::giveUp(const std::string& fault, bool creeps) {
  Entry& entry = entries_[current_];
  entry.state = creeps && !entry.sure && !isLastResort() ? State::crept : State::failed;
  if (creeps) disappoint(shortfallOfAStall);
  log_.push_back(concat(entry.plan.type, " failed: ", fault));
}

bool Search::mayRetry(bool rebuilds) {
  const Work more = (rebuilds ? current().setUp : 0) + 2 * fewestApplies * iteration();
  if (!current().sure) next_ = sureWithin((spent_ + more) / rent);
  return !next_;
}

bool Search::prefersSure() {
  constexpr double notMuchMore = 10;
  next_ = sureWithin(notMuchMore * (spent_ + unnoticed));
  return next_.has_value();
}

bool Search::hasTrifle() {
  next_ = cheapest(
      [&](const Entry& entry) { return entry.state == State::fresh ? expected(entry) : HUGE_VAL; },
      5 * unnoticed);
  return next_.has_value();
}

void Search::solved(double columns, double digits, bool stale) {
  life_.solves += columns;
  life_.staleSolves += stale ? columns : 0;
  life_.digits += columns * digits;
  Entry& entry = entries_[current_];
  entry.state = State::worked;
  entry.turns = 0;
  next_.reset();
  if (!entry.sure && life_.digits > 0)
    entry.iterations =
        usualDigits * std::max(life_.work / iteration() - life_.solves, 1.0) / life_.digits;
}

/// A factor of other values takes a few more applies.
std::optional<int> Search::regretted() {
  constexpr double ofStaleFactor = 3;
  const auto instead = [&](const Entry& rival) {
    if (rival.demoted || (!rival.sure && rival.state != State::worked)) return HUGE_VAL;
    const double applies = life_.solves + (rival.sure ? ofStaleFactor * life_.staleSolves : 0) +
                           rival.iterations * life_.digits / usualDigits;
    return rival.setUp + applies * (rival.apply + step_);
  };
  return cheapest(instead, life_.work);
}

bool Search::regrets() {
  next_ = regretted();
  if (next_)
    log_.push_back(concat(current().plan.type, " was left for ", entries_[*next_].plan.type,
                          ", whose set-up its solves would have paid for"));
  return next_.has_value();
}

}  // namespace Bathmos::Details
