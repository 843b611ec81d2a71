#include <Bathmos_Setup.hpp>

#include <Bathmos_Chosen.hpp>
#include <Bathmos_Factory.hpp>
#include <Bathmos_Instantiation.hpp>
#include <Bathmos_Memory.hpp>
#include <Bathmos_OtherTypes.hpp>
#include <Bathmos_Phase.hpp>
#include <Bathmos_Preconditioner.hpp>
#include <Bathmos_ProfiledMatrix.hpp>
#include <Bathmos_Progress.hpp>
#include <Bathmos_Seeded.hpp>
#include <Bathmos_TpetraBridge.hpp>
#include <Bathmos_Types.hpp>

#include <Ifpack2_Chebyshev.hpp>
#include <Ifpack2_Details_NestedPreconditioner.hpp>
#include <Ifpack2_Parameters.hpp>
#include <Tpetra_Vector.hpp>

#include <algorithm>
#include <array>
#include <cmath>

namespace Bathmos::Details {
namespace {

using Teuchos::ParameterList;

/// Ifpack2's keys, as far as it lists them, and those that it reads without listing them.
ParameterList ifpack2Keys() {
  ParameterList keys;
  Ifpack2::getValidParameters(keys);
  keys.set("fact: type", "").set("fact: iluk overalloc", 0.0);
  keys.set("subdomain solver name", "").set("inner preconditioner name", "");
  return keys;
}

/// Many of Ifpack2's types ignore a key that they do not know, and take no integer for a real.
ParameterList checkedForIfpack2(const std::string& type, const ParameterList& given) {
  const ParameterList known = ifpack2Keys();
  ParameterList checked;
  for (const auto& [key, entry] : entriesOf(given)) {
    checked.setEntry(key, known.isParameter(key) ? withTypeOf(known.getEntry(key), entry) : entry);
    if (known.isParameter(key)) continue;
    if (const std::string near = nearest(key, keysOf(known)); editDistance(key, near) <= 2) {
      throw InputError(
          concat(type, ": unknown key ", inQuotes(key), "; did you mean ", inQuotes(near), "?"));
    }
    for (const ParameterTable* table : methodTables()) {
      if (!table->has(key)) continue;
      throw InputError(concat(type, ": ", inQuotes(key), " is a key of ", table->method));
    }
  }
  if (type == "AMESOS2") checked.sublist("Amesos2");
  return checked;
}

/// Ifpack2's Schwarz cannot make one of our methods from its name. If the list names one, it is
/// made here, and its keys leave the list.
template <class MatrixType>
Teuchos::RCP<typename TypesOf<MatrixType>::Preconditioner> takeInnerMethod(ParameterList& list) {
  Teuchos::RCP<typename TypesOf<MatrixType>::Preconditioner> inner;
  const std::array<std::string, 4> stems{"inner preconditioner ", "subdomain solver ",
                                         "schwarz: inner preconditioner ",
                                         "schwarz: subdomain solver "};
  for (const std::string& stem : stems) {
    const std::string key = stem + "name";
    if (!list.isType<std::string>(key) || findMethodTable(list.get<std::string>(key)) == nullptr)
      continue;
    inner = Factory::create<MatrixType>(list.get<std::string>(key), Teuchos::null);
    list.remove(key);
  }
  for (const std::string& stem : stems) {
    if (inner.is_null() || !list.isSublist(stem + "parameters")) continue;
    inner->setParameters(list.sublist(stem + "parameters"));
    list.remove(stem + "parameters");
  }
  return inner;
}

template <class MatrixType, class Preconditioner = typename TypesOf<MatrixType>::Preconditioner>
void setUpIfpack2(Preconditioner& M, const Comm& comm, const SolveRequest& request) {
  const std::string& type = request.preconditioner;
  ParameterList parameters = checkedForIfpack2(type, request.preconditionerParameters);
  auto* const schwarz = dynamic_cast<Ifpack2::Details::NestedPreconditioner<Preconditioner>*>(&M);
  const auto inner = schwarz == nullptr ? Teuchos::null : takeInnerMethod<MatrixType>(parameters);
  try {
    failTogether(comm, [&] { M.setParameters(parameters); });
  } catch (const SetupError& error) {
    throw InputError(concat(type, ": ", error.what()));
  }
  if (!inner.is_null()) schwarz->setInnerPreconditioner(inner);
  try {
    failTogether(comm, [&] { M.initialize(); });
    failTogether(comm, [&] { M.compute(); });
  } catch (const SetupError& error) {
    throw error.within(type);
  }
}

/// Compares x^T M y with y^T M x for two random vectors. The map is the matrix's, because some of
/// Ifpack2's types report that of one rank alone.
template <class MultiVector, class Operator, class Map>
bool actsPositiveAndSymmetric(const Operator& M, const Teuchos::RCP<const Map>& map) {
  MultiVector probes(map, 2, false);
  {
    const auto host = probes.getLocalViewHost(Tpetra::Access::OverwriteAll);
    for (int row = 0; row < localSize(*map); ++row) {
      for (const int j : {0, 1}) host(row, j) = seededUniform(map->getGlobalElement(row), j) - 0.5;
    }
  }
  MultiVector images(map, 2);
  M.apply(probes, images);
  const auto form = [&](int i, int j) { return probes.getVector(i)->dot(*images.getVector(j)); };
  const double first = form(0, 0);
  const double second = form(1, 1);
  return first > 0 && second > 0 &&
         std::abs(form(0, 1) - form(1, 0)) <= 1e-10 * std::sqrt(first) * std::sqrt(second);
}

}  // namespace

void requireValidKeys(const SolveRequest& request) {
  if (findMethodTable(request.preconditioner) != nullptr) {
    Factory::create<Tpetra::RowMatrix<>>(request.preconditioner, Teuchos::null)
        ->setParameters(request.preconditionerParameters);
  } else if (request.preconditioner != noMethod &&
             otherTypes().count(request.preconditioner) == 0) {
    checkedForIfpack2(request.preconditioner, request.preconditionerParameters);
  }
}

template <class MatrixType, class Pointer>
Pointer computedFor(const Teuchos::RCP<const MatrixType>& A, const SolveRequest& request,
                    Pointer last) {
  if (auto* const own = dynamic_cast<LifeCycle<MatrixType>*>(last.get())) {
    own->replaceMatrix(A);
    own->compute();
    return last;
  }
  last.reset();
  Pointer M = Factory::create(request.preconditioner, A);
  if (findMethodTable(request.preconditioner) == nullptr) {
    setUpIfpack2<MatrixType>(*M, *A->getComm(), request);
  } else {
    M->setParameters(request.preconditionerParameters);
    M->compute();
  }
  return M;
}

template <class MatrixType>
Setup<MatrixType>::Setup(const Teuchos::RCP<const MatrixType>& A, const SolveRequest& request,
                         const Rows* rows)
    : matrix_(A), isOthersInverse_(request.preconditioner == "AMESOS2") {
  if (request.preconditioner == noMethod) return;
  announce("setting up " + request.preconditioner);
  const double heapBefore = heapInUse();
  if constexpr (std::is_same_v<MatrixType, Tpetra::RowMatrix<>>) {
    if (const auto other = otherTypes().find(request.preconditioner); other != otherTypes().end()) {
      underName(other->first, [&] {
        failTogether(*A->getComm(),
                     [&] { other_ = other->second(A, request.preconditionerParameters); });
      });
      heapGrowth_ = std::max(0.0, heapInUse() - heapBefore);
      return;
    }
  }
  preconditioner_ = Factory::create(request.preconditioner, A);
  own_ = dynamic_cast<Preconditioner<MatrixType>*>(preconditioner_.get());
  if (own_ != nullptr) {
    own_->setParameters(request.preconditionerParameters);
    computeOwn(rows);
  } else {
    setUpIfpack2<MatrixType>(*preconditioner_, *A->getComm(), request);
  }
  heapGrowth_ = std::max(0.0, heapInUse() - heapBefore);
}

template <class MatrixType>
void Setup<MatrixType>::computeOwn(const Rows* rows) {
  rows == nullptr ? own_->compute() : own_->computeFrom(*rows);
  summary_ = summaryOf(*own_);
}

template <class MatrixType>
Search* Setup<MatrixType>::search() const {
  return own_ == nullptr ? nullptr : own_->chosen().search();
}

template <class MatrixType>
bool Setup<MatrixType>::moveOn() {
  if (own_ == nullptr) return false;
  const Phase phase(Phase::setUp);
  bool moved = false;
  underName(summary_->settings.table().method, [&] { moved = own_->chosen().moveOn(); });
  summary_ = summaryOf(*own_);
  return moved;
}

template <class MatrixType>
void Setup<MatrixType>::letGo() {
  if (own_ != nullptr) own_->chosen().letGo();
}

template <class MatrixType>
void Setup<MatrixType>::refresh(const Teuchos::RCP<const MatrixType>& A,
                                const SolveRequest& request, const Rows& rows, bool keepsAnalysis) {
  if (own_ != nullptr) {
    matrix_ = A;
    own_->replaceMatrix(A);
    if (!keepsAnalysis) own_->chosen().forgetAnalysis();
    computeOwn(&rows);
    isNew_ = !keepsAnalysis || own_->chosen().hasChosenAnew();
  } else if (keepsAnalysis && A.get() == matrix_.get() && !preconditioner_.is_null()) {
    isNew_ = false;
    underName(request.preconditioner,
              [&] { failTogether(*A->getComm(), [&] { preconditioner_->compute(); }); });
  } else {
    preconditioner_.reset();
    other_.reset();
    *this = Setup(A, request, &rows);
  }
}

template <class MatrixType>
bool Setup<MatrixType>::suitsCg(const Rows& rows) const {
  if (summary_) return summary_->findings.suitsCg;
  return rows.profile.looksDefinite() &&
         (preconditioner().is_null() || actsPositiveAndSymmetric<typename Types::MultiVector>(
                                            *preconditioner(), ownMap(matrix_->getDomainMap())));
}

template <class MatrixType>
void Setup<MatrixType>::report(Attempt& result) const {
  double bytes = heapGrowth_;
  if (summary_) {
    const Summary& summary = *summary_;
    result.parameters = withoutObjects(summary.settings.list());
    result.details = summary.details;
    result.method = summary.method;
    bytes = static_cast<double>(summary.localBytes);
  }
  // Its estimate starts from a random vector, so only with this key can the run be repeated.
  if (const auto* chebyshev =
          dynamic_cast<const Ifpack2::Chebyshev<MatrixType>*>(preconditioner_.get()))
    result.parameters.set("chebyshev: max eigenvalue", chebyshev->getLambdaMaxForApply());
  result.preconditionerBytes = static_cast<std::size_t>(sumOverRanks(*matrix_->getComm(), bytes));
}

#define BATHMOS_INSTANTIATE(MatrixType)                                                 \
  template class Setup<MatrixType>;                                                     \
  template auto computedFor(const Teuchos::RCP<const MatrixType>&, const SolveRequest&, \
                            Teuchos::RCP<TypesOf<MatrixType>::Preconditioner>)          \
      ->Teuchos::RCP<TypesOf<MatrixType>::Preconditioner>;
BATHMOS_FOR_EACH_MATRIX(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
