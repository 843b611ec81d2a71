#pragma once

#include <Bathmos_Collectives.hpp>
#include <Bathmos_FrontalSolver.hpp>

#include <Teuchos_RCP.hpp>

#include <memory>
#include <optional>

namespace Bathmos::Details {

/// Where the system is solved that couples the ranks. The last is for SecondLevel.
enum class Placement { root, redundant, distributed, twoLevel };

/// The sum of all ranks' elements, in which each variable belongs to exactly two.
class SharedSystem {
 public:
  /// Collective, as is solve().
  static std::unique_ptr<SharedSystem> create(const Teuchos::RCP<const Comm>& comm,
                                              const std::vector<Element>& elements, int order,
                                              bool symmetric, Placement placement);

  static Placement bestPlacement(int numRanks, int order);

  virtual ~SharedSystem() = default;

  /// On entry x is this rank's share of the right-hand side, and on return the whole solution.
  virtual void solve(std::vector<double>& x, bool transpose) const = 0;

  /// As far as this rank knows.
  virtual bool positiveDefinite() const = 0;
  virtual std::size_t bytes() const = 0;
};

bool builtWithMumps();
inline constexpr const char* needsMumps = " needs MUMPS, and Bathmos was built without it";

/// One rank's share of a matrix's entries, counted from 1. Repeated ones are summed.
struct Triplets {
  void add(int row, int column, double value) {
    rows.push_back(row + 1);
    columns.push_back(column + 1);
    values.push_back(value);
  }

  std::vector<int> rows;
  std::vector<int> columns;
  std::vector<double> values;
};

/// The system on MUMPS. A symmetric matrix is given by one of each two mirrored entries. Throws an
/// InputError if Bathmos was built without MUMPS, and a SetupError, with the text `ifSingular` if
/// that is the cause.
std::unique_ptr<SharedSystem> createMumpsSystem(const Teuchos::RCP<const Comm>& comm,
                                                Triplets entries, int order, bool symmetric,
                                                const char* ifSingular);

}  // namespace Bathmos::Details
