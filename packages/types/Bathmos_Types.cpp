#include <Bathmos_Types.hpp>

#include <Bathmos_AutoKeys.hpp>
#include <Bathmos_Chosen.hpp>
#include <Bathmos_MethodList.hpp>
#include <Bathmos_Text.hpp>

namespace Bathmos::Details {

#define BATHMOS_DECLARE(name, Class)        \
  const ParameterTable& name##Parameters(); \
  BATHMOS_DECLARE_METHOD(name);
BATHMOS_FOR_EACH_METHOD(BATHMOS_DECLARE)

#define BATHMOS_TABLE(name, Class) &name##Parameters(),

const ParameterTable& autoParameters() {
  static const ParameterTable table = autoTableFor({BATHMOS_FOR_EACH_METHOD(BATHMOS_TABLE)});
  return table;
}

std::vector<const ParameterTable*> methodTables() {
  return {&autoParameters(), BATHMOS_FOR_EACH_METHOD(BATHMOS_TABLE)};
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
#define BATHMOS_ENTRY(name, Class) std::pair(&name##Parameters(), &name##Method<Scalar, Device>),
  if (sameIgnoringCase(type, defaultMethod))
    return std::make_unique<Chosen<Scalar, Device>>(Settings(autoParameters(), keys),
                                                    &makeMethod<Scalar, Device>);
  std::vector<std::string> names{defaultMethod};
  for (const auto& [table, make] : {BATHMOS_FOR_EACH_METHOD(BATHMOS_ENTRY)}) {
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
