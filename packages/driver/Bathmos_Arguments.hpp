#pragma once

#include <optional>
#include <string>
#include <vector>

namespace Bathmos::Details {

/// The command line, as typed.
struct Arguments {
  enum class Command { print, solve, compare, apply, gallery, params };
  using Text = std::optional<std::string>;

  Command command = Command::print;
  std::string text;  ///< the help or the version, for Command::print
  Text subject;      ///< the file, problem or type that follows the command

  std::vector<std::string> matrices;
  Text problem;
  Text triangle;
  Text coordinates;
  Text nearNullSpace;
  Text blockSize;
  Text fields;
  Text gradient;
  Text vertices;
  Text schurMatrix;
  Text preconditioner;
  std::vector<std::string> settings;

  Text solver;
  Text tolerance;
  Text absoluteTolerance;
  Text relativeTo;
  Text maxIterations;
  Text restart;
  std::vector<std::string> rightHandSides;
  Text reuse;
  Text earlierSolutions;
  Text guess;
  Text solution;
  Text json;
  Text savedXml;
  Text layout;
  Text report;
  bool quiet = false;

  std::vector<std::string> contenders;
  Text budget;

  Text in;
  Text out;
  bool transpose = false;
  bool markdown = false;
};

/// `words` excludes the program's name. Wrong usage throws an InputError.
Arguments parseArguments(const std::vector<std::string>& words);

}  // namespace Bathmos::Details
