#include <Bathmos_Factory.hpp>

#include <Bathmos_Auto.hpp>
#include <Bathmos_ClassList.hpp>
#include <Bathmos_Instantiation.hpp>
#include <Bathmos_OtherTypes.hpp>
#include <Bathmos_Text.hpp>
#include <Bathmos_Types.hpp>

#include <Ifpack2_Details_Factory.hpp>

namespace Bathmos::Details {
namespace {

template <class RowMatrix, class Types = TypesOf<RowMatrix>>
using Ifpack2Factory =
    Ifpack2::Details::Factory<typename Types::Scalar, typename Types::LocalOrdinal,
                              typename Types::GlobalOrdinal, typename Types::Node>;

/// Ifpack2 cannot list its types, and its isSupported() leaves some out. A type that it lacks is an
/// invalid argument; one that it has may still refuse a null matrix.
bool ifpack2Knows(const std::string& type) {
  try {
    Ifpack2Factory<Tpetra::RowMatrix<>>().create(type, Teuchos::null);
  } catch (const std::invalid_argument&) {
    return Ifpack2Factory<Tpetra::RowMatrix<>>().isSupported(type);
  } catch (const std::exception&) {
    return true;
  }
  return true;
}

}  // namespace

void requireKnownType(const std::string& type) {
  if (findMethodTable(type) != nullptr || otherTypes().count(upperCase(type)) > 0 ||
      sameIgnoringCase(type, noMethod) || ifpack2Knows(type)) {
    return;
  }
  if (sameIgnoringCase(type, "ML") || sameIgnoringCase(type, "Ifpack"))
    throw InputError(inQuotes(type) +
                     " is for Epetra; name MueLu or a type of Ifpack2 in its place");
  if (upperCase(type).rfind("FAST_", 0) == 0)
    throw InputError(inQuotes(type) +
                     " needs a Trilinos with ShyLU's FastILU, and this one lacks it");
  std::vector<std::string> usual;
  for (const ParameterTable* table : methodTables()) usual.push_back(table->method);
  usual.insert(usual.end(), {noMethod, "RELAXATION", "CHEBYSHEV", "RILUK", "ILUT", "SCHWARZ",
                             "BLOCK_RELAXATION", "DIAGONAL", "AMESOS2"});
  throw InputError(unknownName("preconditioner type", type, usual) + ", and Ifpack2's others");
}

template <class RowMatrix>
Teuchos::RCP<typename TypesOf<RowMatrix>::Preconditioner> createPreconditioner(
    const std::string& type, const Teuchos::RCP<const RowMatrix>& A, std::optional<int> overlap) {
  requireKnownType(type);
  if (sameIgnoringCase(type, defaultMethod)) return Teuchos::rcp(new Auto<RowMatrix>(A));
#define BATHMOS_CREATE(name, Class)                      \
  if (sameIgnoringCase(type, name##Parameters().method)) \
    return Teuchos::rcp(new Class<RowMatrix>(A));
  BATHMOS_FOR_EACH_METHOD(BATHMOS_CREATE)
  const std::string name = sameIgnoringCase(type, noMethod) ? "IDENTITY" : type;
  Ifpack2Factory<RowMatrix> ifpack2;
  return overlap ? ifpack2.create(name, A, *overlap) : ifpack2.create(name, A);
}

template <class RowMatrix>
bool isSafeForCg(const typename TypesOf<RowMatrix>::Preconditioner& M) {
  const auto* const own = dynamic_cast<const LifeCycle<RowMatrix>*>(&M);
  return own != nullptr && summaryOf(*own).safeForCg;
}

#define BATHMOS_INSTANTIATE(MatrixType)                                              \
  template bool isSafeForCg<MatrixType>(const TypesOf<MatrixType>::Preconditioner&); \
  template Teuchos::RCP<TypesOf<MatrixType>::Preconditioner> createPreconditioner(   \
      const std::string&, const Teuchos::RCP<const MatrixType>&, std::optional<int>);
BATHMOS_FOR_EACH_MATRIX(BATHMOS_INSTANTIATE)
BATHMOS_FOR_EACH_COMPLEX_MATRIX(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
