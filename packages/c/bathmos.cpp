#include <bathmos.h>

#include <Bathmos_CSolver.hpp>
#include <Bathmos_Text.hpp>
#include <Bathmos_Version.hpp>

#include <array>
#include <cstdio>

using Bathmos::InputError;
using Bathmos::Details::CSolver;
using Bathmos::Details::OrderError;

// NOLINTBEGIN(readability-identifier-naming): these are names of C
struct bathmos_state : CSolver {
  using CSolver::CSolver;
};

namespace {

/// Of a fixed size, so that a lack of memory can be told.
thread_local std::array<char, 4096> message{};

int report(int code, const char* text) noexcept {
  std::snprintf(message.data(), message.size(), "%s", text);
  return code;
}

template <class Work>
int guarded(const Work& work) noexcept {
  try {
    report(BATHMOS_SUCCESS, "");
    if constexpr (std::is_void_v<decltype(work())>) {
      work();
      return BATHMOS_SUCCESS;
    } else {
      return work();
    }
  } catch (const InputError& error) {
    return report(BATHMOS_BAD_INPUT, error.what());
  } catch (const OrderError& error) {
    return report(BATHMOS_BAD_ORDER, error.what());
  } catch (const Bathmos::SetupError& error) {
    return report(BATHMOS_SETUP_FAILED, error.what());
  } catch (const std::exception& error) {
    return report(BATHMOS_FAILURE, error.what());
  } catch (...) {
    return report(BATHMOS_FAILURE, "an unknown exception was thrown");
  }
}

void requireMpi() {
  int started = 0;
  int ended = 0;
  MPI_Initialized(&started);
  MPI_Finalized(&ended);
  if (started == 0 || ended != 0)
    throw OrderError("Bathmos works only between MPI_Init and MPI_Finalize");
}

template <class T>
T& required(T* pointer, const char* name) {
  if (pointer == nullptr) throw InputError(Bathmos::Details::concat(name, " is a null pointer"));
  return *pointer;
}

CSolver& usable(bathmos_solver solver) {
  CSolver& own = required(solver, "the solver");
  requireMpi();
  return own;
}

template <class FindComm>
int create(const FindComm& findComm, bathmos_solver* solver) {
  return guarded([&] {
    if (solver != nullptr) *solver = nullptr;
    requireMpi();
    MPI_Comm comm = findComm();
    if (comm == MPI_COMM_NULL || comm == MPI_Comm{}) throw InputError("the communicator is null");
    auto made = std::make_unique<bathmos_state>(comm);
    if (Bathmos::Details::onAnyRank(made->comm(), solver == nullptr))
      throw InputError("the place for the solver is a null pointer");
    *solver = made.release();
  });
}

int solve(bathmos_solver solver, int count, const double* b, double* x, Teuchos::ETransp mode) {
  return guarded([&] {
    const Bathmos::SolveResult& result = usable(solver).solve(count, b, x, mode);
    return result.converged ? int{BATHMOS_SUCCESS}
                            : report(BATHMOS_NOT_CONVERGED, result.reason.c_str());
  });
}

}  // namespace

int bathmos_create(MPI_Comm comm, bathmos_solver* solver) {
  return create([&] { return comm; }, solver);
}

int bathmos_create_from_fortran(MPI_Fint comm, bathmos_solver* solver) {
  return create([&] { return MPI_Comm_f2c(comm); }, solver);
}

int bathmos_destroy(bathmos_solver* solver) {
  return guarded(
      [&] { delete std::exchange(required(solver, "the place of the solver"), nullptr); });
}

int bathmos_set(bathmos_solver solver, const char* key, const char* value) {
  return guarded([&] { usable(solver).set(key, value); });
}

int bathmos_set_criteria(bathmos_solver solver, double tolerance, double absolute_tolerance,
                         int max_iterations) {
  return guarded([&] {
    usable(solver).setCriteria({tolerance, absolute_tolerance, std::nullopt, max_iterations});
  });
}

int bathmos_set_vectors(bathmos_solver solver, const char* hint, int64_t rows, int count,
                        const double* entries) {
  return guarded([&] { usable(solver).setVectors(hint, rows, count, entries); });
}

int bathmos_set_matrix(bathmos_solver solver, const char* hint, int64_t rows, int64_t owned_columns,
                       const int64_t* starts, const int64_t* columns, const double* values) {
  return guarded([&] {
    usable(solver).setMatrix(hint, {rows, starts, columns, values}, owned_columns);
  });
}

int bathmos_update(bathmos_solver solver, int64_t rows, const int64_t* starts,
                   const int64_t* columns, const double* values) {
  return guarded([&] { usable(solver).update({rows, starts, columns, values}); });
}

int bathmos_set_operator(bathmos_solver solver, bathmos_operator apply, void* context) {
  return guarded([&] { usable(solver).setOperator(apply, context); });
}

int bathmos_solve(bathmos_solver solver, int count, const double* b, double* x) {
  return solve(solver, count, b, x, Teuchos::NO_TRANS);
}

int bathmos_solve_transposed(bathmos_solver solver, int count, const double* b, double* x) {
  return solve(solver, count, b, x, Teuchos::TRANS);
}

int bathmos_get_result(bathmos_solver solver, bathmos_result* result) {
  return guarded([&] {
    bathmos_result& place = required(result, "the place for the result");
    const Bathmos::SolveResult& own = required(solver, "the solver").result();
    place = {own.converged ? 1 : 0, own.cause == Bathmos::Cause::iterationLimit ? 1 : 0,
             own.iterations,        static_cast<int>(own.history.size()),
             own.residual,          own.scaledResidual,
             own.errorEstimate,     own.setupSeconds,
             own.solveSeconds,      own.history.data(),
             own.reason.c_str(),    own.solver.c_str(),
             own.method.c_str()};
  });
}

int bathmos_set_up(bathmos_solver solver) {
  return guarded([&] { usable(solver).setUp(); });
}

int bathmos_apply(bathmos_solver solver, int count, const double* x, double* y) {
  return guarded([&] { usable(solver).apply(count, x, y, Teuchos::NO_TRANS); });
}

int bathmos_apply_transposed(bathmos_solver solver, int count, const double* x, double* y) {
  return guarded([&] { usable(solver).apply(count, x, y, Teuchos::TRANS); });
}

const char* bathmos_message() { return message.data(); }
const char* bathmos_version() { return Bathmos::version(); }
const char* bathmos_configuration() { return Bathmos::configuration(); }
// NOLINTEND(readability-identifier-naming)
