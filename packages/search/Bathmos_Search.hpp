#pragma once

#include <Bathmos_Proposal.hpp>

#include <cmath>
#include <functional>
#include <optional>

namespace Bathmos::Details {

/// How far a run of a Krylov solver has come.
struct Course {
  const std::vector<double>& residuals;  ///< relative to the first, evenly spread over the applies
  double applies;                        ///< of the preconditioner, to each column
  double target;                         ///< at which the run ends
  int columns = 1;
  int columnsToCome = 0;
};

/// Decides which of some proposals runs, from counted work alone. It begins with the one that
/// promises the least work, and leaves it when the rest would cost more than all of a rival, or the
/// work so far nears that of a sure one. As in renting or buying skis, that keeps the total within
/// about twice the sure one's. Its inputs are the same on every rank, and so are its decisions.
class Search {
 public:
  /// Revises a rough proposal. It is told its place in the list.
  using LookCloser = std::function<void(int, Proposal&)>;

  Search(const Proposals& proposals, Work step);

  /// Begins a solve, or a trial. Without `lookCloser`, rough costs are taken as they are.
  void begin(double columns, double digits, LookCloser lookCloser);
  void stopLooking() { lookCloser_ = nullptr; }

  /// Makes a proposal wait until all others have failed.
  void demote(int index) { entries_[index].demoted = true; }
  void add(const Proposal& proposal) { entries_.push_back({proposal}); }

  /// Takes the rival that goesOn() has preferred, or else the best that is left. False if there is
  /// none.
  bool choose();
  int index() const { return current_; }
  const Proposal& current() const { return entries_[current_]; }

  /// Once the current one has been set up, with what an apply really costs.
  void setUp(Work apply);
  void refreshed() { life_.work += current().setUp / 2; }

  /// Whether the current one should go on. If not, it has been left, and choose() must follow.
  bool goesOn(const Course& course);
  /// Takes note of a run that has ended.
  void ran(const Course& course);

  /// Leaves the current one, because of a fault. One that `creeps` may yet be the last resort.
  void giveUp(const std::string& fault, bool creeps);

  /// Whether the current one may have another try, which would cost a set-up if it `rebuilds`.
  bool mayRetry(bool rebuilds);
  /// Whether a sure rival costs not much more than the work so far. If so, it is the next.
  bool prefersSure();
  /// Whether a rival that has not been tried costs next to nothing. If so, it is the next.
  bool hasTrifle();
  /// The only ones that are left have crept before.
  bool isLastResort() const { return entries_[current_].state == State::crept; }

  /// Ends a solve with the current one.
  void solved(double columns, double digits, bool stale);
  /// Whether a rival would have paid for its set-up by now. If so, it is the next.
  bool regrets();
  /// The same by the costs as they are known, with no consequence.
  bool mayRegret() { return regretted().has_value(); }
  /// Takes note of what an application's own solver has asked for since the last set-up.
  void served(double applies);
  /// Whether a trial has shown enough to trust the current one.
  bool isConvinced(const Course& course) const;

  /// No candidate may take more iterations, if another can help it.
  void limitIterations(double most) { mostIterations_ = most; }

  /// The work of an iteration with the current one, and of all those that it promises.
  Work iteration() const { return current().apply + step_; }
  Work expected(const Proposal& proposal) const;

  /// A sentence for each that was left.
  const std::vector<std::string>& log() const { return log_; }

 private:
  enum class State { fresh, worked, outrun, crept, failed };

  struct Entry : Proposal {
    State state = State::fresh;
    int turns = 0;
    bool demoted = false;
  };

  /// What the current one has served since it was set up.
  struct Life {
    Work work = 0;
    double solves = 0;
    double staleSolves = 0;
    double digits = 0;
  };

  using Cost = std::function<Work(const Entry&)>;

  /// The rival that costs least, if that is below the bound. It looks closer where that matters, or
  /// waits if a look is too dear.
  std::optional<int> cheapest(const Cost& costOf, Work bound, Work forLooking = HUGE_VAL);
  Work costAsRival(const Entry& entry, Work spent) const;
  /// What may be spent before a sure rival's turn has come.
  Work allowance() const;
  std::optional<int> sureWithin(Work bound, Work forLooking = HUGE_VAL);
  std::optional<int> regretted();
  void disappoint(double times);

  std::vector<Entry> entries_;
  Work step_;  ///< of an iteration without its preconditioner
  LookCloser lookCloser_;
  double columns_ = 1;
  double digits_ = 8;
  double mostIterations_ = HUGE_VAL;
  int current_ = -1;
  std::optional<int> next_;
  Work spent_ = 0;  ///< in this solve
  Life life_;
  std::vector<std::string> log_;
};

}  // namespace Bathmos::Details
