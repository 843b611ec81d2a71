#include <Bathmos_Types.hpp>

#include <Bathmos_Choice.hpp>
#include <Bathmos_Method.hpp>
#include <Bathmos_MethodList.hpp>
#include <Bathmos_Text.hpp>

namespace Bathmos::Details {

#define BATHMOS_DECLARE(name)               \
  const ParameterTable& name##Parameters(); \
  BATHMOS_DECLARE_METHOD(name);
BATHMOS_FOR_EACH_METHOD(BATHMOS_DECLARE)
BATHMOS_DECLARE_METHOD(auto);

std::vector<const ParameterTable*> allMethodTables() {
#define BATHMOS_TABLE(name) &name##Parameters(),
  return {BATHMOS_FOR_EACH_METHOD(BATHMOS_TABLE)};
}

std::vector<const ParameterTable*> methodTables() {
#define BATHMOS_PUBLIC_TABLE(name, Class) &name##Parameters(),
  return {&autoParameters(), BATHMOS_FOR_EACH_CLASS(BATHMOS_PUBLIC_TABLE)};
}

const ParameterTable* findMethodTable(const std::string& type) {
  for (const ParameterTable* table : methodTables()) {
    if (sameIgnoringCase(table->method, type)) return table;
  }
  return nullptr;
}

template <class Scalar, class Device>
std::unique_ptr<Method<Scalar, Device>> makeMethod(const std::string& type,
                                                   const Teuchos::ParameterList& keys) {
#define BATHMOS_ENTRY(name) std::pair(&name##Parameters(), &name##Method<Scalar, Device>),
  std::vector<std::string> names;
  for (const auto& [table, make] : {BATHMOS_ENTRY(auto) BATHMOS_FOR_EACH_METHOD(BATHMOS_ENTRY)}) {
    if (sameIgnoringCase(table->method, type))
      return make(Settings(*table, keys), &makeMethod<Scalar, Device>);
    names.push_back(table->method);
  }
  throw InputError(unknownName("inner solver", type, names));
}

#define BATHMOS_INSTANTIATE(Scalar, Device)                                       \
  template std::unique_ptr<Method<Scalar, Device>> makeMethod(const std::string&, \
                                                              const Teuchos::ParameterList&);
BATHMOS_FOR_EACH_SCALAR_AND_DEVICE(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
