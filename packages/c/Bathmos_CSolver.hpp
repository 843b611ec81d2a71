#pragma once

#include <Bathmos_PlainArrays.hpp>
#include <Bathmos_Solver.hpp>

#include <bathmos.h>

#include <optional>
#include <stdexcept>

namespace Bathmos::Details {

/// A call that needs another before it.
class OrderError : public std::logic_error {
 public:
  using std::logic_error::logic_error;
};

/// What a solver of the C interface holds. It throws where that returns a code.
class CSolver {
 public:
  explicit CSolver(MPI_Comm comm) : comm_(Plain::communicatorOf(comm)) {}

  const Comm& comm() const { return *comm_; }

  void set(const char* key, const char* value);
  void setCriteria(const Criteria& criteria);
  void setVectors(const char* hint, std::int64_t rows, int count, const double* entries);
  void setMatrix(const char* hint, const Plain::CompressedRows& rows, std::int64_t ownedColumns);
  void setOperator(bathmos_operator product, void* context);
  void update(const Plain::CompressedRows& rows);

  const SolveResult& solve(int count, const double* b, double* x, Teuchos::ETransp mode);
  const SolveResult& result() const;

  void setUp();
  void apply(int count, const double* x, double* y, Teuchos::ETransp mode);

 private:
  using RowMatrix = Plain::RowMatrix;

  std::string textOf(const char* text, const char* name) const;
  std::string hintAmong(const char* hint, const std::vector<std::string>& valid) const;
  void requireVectors(std::int64_t rows, int count,
                      std::initializer_list<const double*> pointers) const;
  Plain::Map rowMap() const;
  Teuchos::ParameterList list() const;
  Solves<RowMatrix>::Operator applied() const;
  void dropSetUp();

  Teuchos::RCP<const Comm> comm_;
  Teuchos::ParameterList keys_;
  Teuchos::ParameterList hints_;
  Criteria criteria_;
  Teuchos::RCP<const RowMatrix> matrix_;
  bathmos_operator product_ = nullptr;
  void* context_ = nullptr;
  std::unique_ptr<Solves<RowMatrix>> solves_;
  std::optional<SolveResult> result_;
  Teuchos::RCP<Plain::Bridge::Types::Preconditioner> inverse_;
};

}  // namespace Bathmos::Details
