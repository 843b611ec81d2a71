#pragma once

namespace Bathmos::Details {

/// What the caller of a set-up needs of it.
struct Needs {
  /// For a matrix that a method has made, and hands to an inner solver.
  Needs ofBlock() const {
    Needs needs;
    needs.once = once;
    needs.inner = true;
    return needs;
  }

  bool once = false;       ///< no new values will follow, so nothing need be kept for them
  bool inner = false;      ///< the matrix is a block, for which one cheap cycle is wanted
  bool forCg = false;      ///< CG will run if the matrix suits it, and it bears a rounded cycle
  bool flexible = false;   ///< a flexible solver can be had, which bears a rounded factor
  bool symmetric = false;  ///< CG may run if the matrix looks definite, whatever the operator is
  bool judged = false;     ///< a verdict follows, which will tell if the system has no solution
  bool unchanged = false;  ///< the values are those of the last set-up
  int columns = 1;         ///< that will be solved for
  double digits = 8;       ///< by which their residuals are to fall
};

}  // namespace Bathmos::Details
