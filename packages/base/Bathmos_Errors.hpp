#pragma once

#include <stdexcept>

namespace Bathmos {

/// A parameter, a file or an argument is wrong. It is thrown on every rank.
class InputError : public std::invalid_argument {
 public:
  using std::invalid_argument::invalid_argument;
};

/// The input is valid, but the method cannot be set up for it. It is thrown on every rank.
class SetupError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace Bathmos
