#include <Bathmos_Auto.hpp>

#include <Bathmos_Direct.hpp>
#include <Bathmos_Instantiation.hpp>
#include <Bathmos_Iulbf.hpp>
#include <Bathmos_IulbfOptions.hpp>
#include <Bathmos_Lob.hpp>
#include <Bathmos_LobOptions.hpp>
#include <Bathmos_MicOptions.hpp>
#include <Bathmos_MicSmw.hpp>
#include <Bathmos_Multisplitting.hpp>
#include <Bathmos_MultisplittingOptions.hpp>
#include <Bathmos_Stair.hpp>
#include <Bathmos_StairOptions.hpp>
#include <Bathmos_Stopwatch.hpp>
#include <Bathmos_TpetraBridge.hpp>
#include <Bathmos_Traits.hpp>

namespace Bathmos::Details {
namespace {

template <class MatrixType>
Teuchos::RCP<LifeCycle<MatrixType>> withItsKeys(const Choice& choice, const Settings& settings,
                                                const Teuchos::RCP<const MatrixType>& A) {
  Teuchos::ParameterList keys = choice.keys;
  for (const auto& [key, entry] : entriesOf(settings.list())) {
    if (choice.method->has(key)) keys.setEntry(key, entry);
  }
  auto method = createMethod(*choice.method, A);
  method->setParameters(keys);
  return method;
}

}  // namespace

template <class MatrixType>
Teuchos::RCP<LifeCycle<MatrixType>> createMethod(const ParameterTable& table,
                                                 const Teuchos::RCP<const MatrixType>& A) {
  if (&table == &stairParameters()) return Teuchos::rcp(new Stair<MatrixType>(A));
  if (&table == &lobParameters()) return Teuchos::rcp(new Lob<MatrixType>(A));
  if (&table == &micParameters()) return Teuchos::rcp(new MicSmw<MatrixType>(A));
  if (&table == &iulbfParameters()) return Teuchos::rcp(new Iulbf<MatrixType>(A));
  if (&table == &multisplittingParameters()) return Teuchos::rcp(new Multisplitting<MatrixType>(A));
  return Teuchos::rcp(new Direct<MatrixType>(A));
}

template <class MatrixType>
void Auto<MatrixType>::checkSettings(const Settings& settings) const {
  if (const auto choice = choiceOfKeys(settings))
    withItsKeys<MatrixType>(*choice, settings, Teuchos::null);
}

template <class MatrixType>
void Auto<MatrixType>::takeValues(bool /*justInitialized*/) {
  const auto given = choiceOfKeys(this->settings());
  try {
    if (!method_.is_null()) return method_->compute();
  } catch (const SetupError&) {
    if (given) throw;
  }
  const Choice choice = given ? *given : look();
  try {
    setUp(choice);
  } catch (const SetupError& error) {
    if (given || choice.method == &iulbfParameters()) throw;
    setUp({&iulbfParameters(), concat("the first choice failed (", error.what(), ')')});
  }
}

template <class MatrixType>
Choice Auto<MatrixType>::look() {
  const Stopwatch stopwatch;
  const auto A = TpetraBridge<MatrixType>::localMatrix(*this->getMatrix());
  Choice choice = choiceFor(traitsOf(A.hostRows, A), this->settings());
  lookingSeconds_ = maxOverRanks(*A.comm, stopwatch.seconds());
  return choice;
}

template <class MatrixType>
void Auto<MatrixType>::setUp(const Choice& choice) {
  method_.reset();
  const auto method = withItsKeys(choice, this->settings(), this->getMatrix());
  method->compute();
  method_ = method;
  choice_ = choice;
}

template <class MatrixType>
void Auto<MatrixType>::summarise(Summary& summary) const {
  const Summary inner = summaryOf(*method_);
  summary.settings.resolve(autoMethodKey, choice_.method->method);
  summary.settings.adopt(inner.settings);
  summary.details.set(choiceDetail, concat(choice_.method->method, ", because ", choice_.cause));
  summary.details.set("looking_seconds", lookingSeconds_).setParameters(inner.details);
  summary.localBytes = inner.localBytes;
  summary.positiveDefinite = inner.positiveDefinite;
}

#define BATHMOS_INSTANTIATE(MatrixType)                      \
  template class Auto<MatrixType>;                           \
  template Teuchos::RCP<LifeCycle<MatrixType>> createMethod( \
      const ParameterTable&, const Teuchos::RCP<const MatrixType>&);
BATHMOS_FOR_EACH_MATRIX(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
