#pragma once

#include "Dense.hpp"
#include "Testing.hpp"

#include <nlohmann/json.hpp>

#include <optional>
#include <string>
#include <vector>

namespace Bathmos::Testing {

using Words = std::vector<std::string>;

Words operator+(Words first, const Words& second);

/// `--set "PREFIX: SETTING"` for each.
Words keysOf(const std::string& prefix, const Words& settings);

/// A run of the `bathmos` program. Every rank holds what rank 0 printed.
struct Outcome {
  int status;
  std::string out;
  std::string err;
};

Outcome bathmos(const Words& words);

/// The JSON of `bathmos solve WORDS`.
nlohmann::json solved(const Words& words);

/// A folder that all ranks share and that goes with this object.
class Scratch {
 public:
  Scratch();
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch();

  std::string path(const std::string& name) const { return folder_ + '/' + name; }

  /// Writes a file and returns its path.
  std::string file(const std::string& name, const std::string& content) const;
  std::string file(const std::string& name, const Dense& array) const;

  /// A sparse Matrix Market file.
  std::string matrixFile(const std::string& name, const Dense& A) const;

 private:
  std::string folder_;
};

std::string contentOf(const std::string& path);

/// A general Matrix Market file without comments, in either form.
Dense denseIn(const std::string& path);

std::string projectFile(const std::string& relativePath);

/// The folder that BATHMOS_MATRIX_DIR names.
std::optional<std::string> matrixFolder();

}  // namespace Bathmos::Testing
