#pragma once

#include <stdexcept>
#include <string>
#include <utility>

namespace Bathmos {

/// Why something failed. Decide from this: the wording of messages may change, and causes be added.
enum class Cause {
  none,
  badInput,
  notFinite,            ///< an entry of the matrix is NaN or infinite
  singularMatrix,       ///< or the system has no solution
  zeroPivot,            ///< in a method that does not pivot
  singularCapacitance,  ///< of a low-rank correction
  unsuitableMatrix,     ///< the method needs symmetry, or a positive diagonal
  tooLarge,             ///< for the memory, or for an index
  timeLimit,
  iterationLimit,
  breakdown,  ///< of the iteration, or its divergence
  stagnation,
  rounding,  ///< allows no residual within the tolerance
  other
};

/// A parameter, a file or an argument is wrong. It is thrown on every rank.
class InputError : public std::invalid_argument {
 public:
  using std::invalid_argument::invalid_argument;

  Cause cause() const { return Cause::badInput; }
};

/// The input is valid, but the method cannot be set up for it. It is thrown on every rank.
class SetupError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;

  /// The message is the fault, and after a semicolon the advice.
  SetupError(Cause cause, const std::string& fault, std::string advice = "")
      : std::runtime_error(advice.empty() ? fault : fault + "; " + advice),
        cause_(cause),
        fault_(fault),
        advice_(std::move(advice)) {}

  Cause cause() const { return cause_; }
  const std::string& fault() const { return fault_; }
  const std::string& advice() const { return advice_; }

  /// The same error, as one of a method.
  SetupError within(const std::string& method) const {
    return {cause_, method + ": " + fault_, advice_};
  }

 private:
  Cause cause_ = Cause::other;
  std::string fault_ = what();
  std::string advice_;
};

namespace Details {

/// Runs some work, and puts a method's name before the errors that it throws.
template <class Work>
void underName(const std::string& method, const Work& work) {
  try {
    work();
  } catch (const InputError& error) {
    throw InputError(method + ": " + error.what());
  } catch (const SetupError& error) {
    throw error.within(method);
  }
}

}  // namespace Details

}  // namespace Bathmos
