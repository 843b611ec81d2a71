#include "Operators.hpp"

#include "Distributed.hpp"

#include <Bathmos_Factory.hpp>
#include <Bathmos_Preconditioner.hpp>

namespace Bathmos::Testing {

Applied::Applied(const std::string& type, const Dense& A, const Teuchos::ParameterList& list,
                 const Dense* before) {
  const Layout layout;
  const auto matrix = layout.matrix(before != nullptr ? *before : A);
  const auto method = Factory::create<RowMatrix>(type, matrix);
  method->setParameters(list);
  method->compute();
  if (before != nullptr) {
    layout.refill(*matrix, A);
    method->compute();
  }
  M = layout.dense(*method);
  transposed = layout.dense(*method, Teuchos::TRANS);
  const auto summary = summaryOf(dynamic_cast<const Details::LifeCycle<RowMatrix>&>(*method));
  settings = summary.settings.list();
  details = summary.details;
}

double Applied::distanceTo(const Dense& expected) const {
  return distance(M, expected) + distance(transposed, expected.transposed());
}

int rankOfRow(int row, int n) { return row * world()->getSize() / n; }

}  // namespace Bathmos::Testing
