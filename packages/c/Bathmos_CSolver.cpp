#include <Bathmos_CSolver.hpp>

#include <Bathmos_FlatList.hpp>
#include <Bathmos_FunctionOperator.hpp>
#include <Bathmos_Hints.hpp>
#include <Bathmos_Setup.hpp>
#include <Bathmos_Text.hpp>

namespace Bathmos::Details {

std::string CSolver::textOf(const char* text, const char* name) const {
  if (onAnyRank(*comm_, text == nullptr)) throw InputError(concat(name, " is a null pointer"));
  std::string first = text;
  broadcast(*comm_, first);
  if (onAnyRank(*comm_, first != text))
    throw InputError(concat(name, " must be the same on all ranks"));
  return first;
}

std::string CSolver::hintAmong(const char* hint, const std::vector<std::string>& valid) const {
  std::string name = textOf(hint, "the hint");
  if (std::count(valid.begin(), valid.end(), name) == 0)
    throw InputError(unknownName("hint", name, valid));
  return name;
}

void CSolver::requireVectors(std::int64_t rows, int count,
                             std::initializer_list<const double*> pointers) const {
  const int most = maxOverRanks(*comm_, count);
  failTogether(*comm_, [&] {
    if (count < 1 || count != most)
      throw InputError(concat(
          "the count of vectors must be positive and the same on all ranks, and is ", count));
    if (rows > 0 && std::count(pointers.begin(), pointers.end(), nullptr) > 0)
      throw InputError("a vector is a null pointer");
  });
}

Plain::Map CSolver::rowMap() const {
  if (matrix_.is_null()) throw OrderError("there is no matrix; call bathmos_update first");
  return matrix_->getRowMap();
}

Teuchos::ParameterList CSolver::list() const {
  return solveListFrom(Teuchos::ParameterList(keys_).setParameters(hints_));
}

void CSolver::dropSetUp() {
  solves_.reset();
  inverse_.reset();
}

void CSolver::set(const char* key, const char* value) {
  std::string name = textOf(key, "the key");
  Teuchos::ParameterList keys = keys_;
  Teuchos::ParameterList* home = &keys;
  for (std::size_t slash = 0; (slash = name.find('/')) != std::string::npos;
       name.erase(0, slash + 1)) {
    const std::string sublist = name.substr(0, slash);
    if (!home->isSublist(sublist)) home->remove(sublist, false);
    home = &home->sublist(sublist);
  }
  home->setEntry(name == "type" ? ListKeys::preconditioner : name,
                 entrySpelt(textOf(value, "the value")));
  requireValidList(solveListFrom(keys));
  if (name == ListKeys::tolerance) criteria_.tolerance.reset();
  if (name == ListKeys::absoluteTolerance) criteria_.absoluteTolerance.reset();
  if (name == ListKeys::maxIterations) criteria_.maxIterations.reset();
  if (Teuchos::haveSameValues(keys, keys_)) return;
  keys_ = keys;
  dropSetUp();
}

void CSolver::setCriteria(const Criteria& criteria) {
  failTogether(*comm_, [&] { SolveRequest(Teuchos::ParameterList()).take(criteria); });
  criteria_ = criteria;
}

void CSolver::setVectors(const char* hint, std::int64_t rows, int count, const double* entries) {
  using namespace HintKeys;
  const std::string key = hintAmong(hint, {coordinates, nearNullSpace, fields, vertices});
  if (onEveryRank(*comm_, count == 0)) {
    if (hints_.remove(key, false)) dropSetUp();
    return;
  }
  requireVectors(rows, count, {entries});
  hints_.set(key, Teuchos::rcp(new Plain::MultiVector(
                      Plain::vectorsOf(entries, count, Plain::mapOf(rows, comm_)))));
  dropSetUp();
}

void CSolver::setMatrix(const char* hint, const Plain::CompressedRows& rows,
                        std::int64_t ownedColumns) {
  const std::string key = hintAmong(hint, {HintKeys::gradient, HintKeys::schurMatrix});
  hints_.set(key, Plain::matrixOf(rows, ownedColumns, comm_));
  dropSetUp();
}

void CSolver::setOperator(bathmos_operator product, void* context) {
  if (onAnyRank(*comm_, product == nullptr) && onAnyRank(*comm_, product != nullptr))
    throw InputError("the operator is a null pointer on only some of the ranks");
  product_ = product;
  context_ = context;
}

void CSolver::update(const Plain::CompressedRows& rows) {
  matrix_ = Plain::matrixOf(rows, rows.numRows, comm_);
}

auto CSolver::applied() const -> Solves<RowMatrix>::Operator {
  if (product_ == nullptr) return Teuchos::null;
  const auto multiply = [this](const Plain::MultiVector& X, Plain::MultiVector& Y,
                               Teuchos::ETransp mode) {
    for (std::size_t j = 0; j < X.getNumVectors(); ++j) {
      const int code = product_(context_, mode == Teuchos::NO_TRANS ? 0 : 1, X.getData(j).get(),
                                Y.getDataNonConst(j).get());
      if (onAnyRank(*comm_, code != 0))
        throw std::runtime_error("the operator has returned an error");
    }
  };
  return Teuchos::rcp(new FunctionOperator<RowMatrix>(rowMap(), multiply));
}

const SolveResult& CSolver::solve(int count, const double* b, double* x, Teuchos::ETransp mode) {
  const Plain::Map map = rowMap();
  requireVectors(localSize(*map), count, {b, x});
  result_.reset();
  if (!solves_) solves_ = Solves<RowMatrix>::make(list(), false);
  solves_->take(matrix_, applied());
  Plain::MultiVector solution = Plain::vectorsOf(x, count, map);
  result_ = solves_->solve(solution, Plain::vectorsOf(b, count, map), criteria_, mode);
  Plain::copyOut(solution, x);
  return *result_;
}

const SolveResult& CSolver::result() const {
  if (!result_) throw OrderError("there is no result; call bathmos_solve first");
  return *result_;
}

void CSolver::setUp() {
  rowMap();
  if (!inverse_.is_null() && inverse_->getMatrix() == matrix_) return;
  // One that fails is not kept.
  inverse_ =
      computedFor<RowMatrix>(matrix_, SolveRequest(list()), std::exchange(inverse_, Teuchos::null));
}

void CSolver::apply(int count, const double* x, double* y, Teuchos::ETransp mode) {
  const Plain::Map map = rowMap();
  requireVectors(localSize(*map), count, {x, y});
  setUp();
  if (mode != Teuchos::NO_TRANS && !inverse_->hasTransposeApply())
    throw InputError("this type cannot apply its transpose");
  Plain::MultiVector image(map, count, false);
  inverse_->apply(Plain::vectorsOf(x, count, map), image, mode);
  Plain::copyOut(image, y);
}

}  // namespace Bathmos::Details
